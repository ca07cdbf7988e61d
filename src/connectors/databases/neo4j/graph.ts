import { resolve } from "node:path";
import neo4j, { type Driver, type Transaction as DriverTransaction, type ResultSummary } from "neo4j-driver";
import type { Environment, Location } from "../../connector.js";
import { connectionFault } from "../faults.js";
import { type Connection, connectionOf, type DriverVariables, requireVariables } from "../settings.js";
import type { Transaction } from "../transactions.js";

const VARIABLES: DriverVariables = {
  url: "NEO4J_URI",
  username: "NEO4J_USERNAME",
  password: "NEO4J_PASSWORD",
  database: "NEO4J_DATABASE",
};

const FETCH_SIZE = 10_000;

type Parameters = Readonly<Record<string, unknown>>;

/** One transaction on one database. In a reading one, the server refuses every change. */
export class Graph implements Transaction {
  constructor(
    private readonly driver: Driver,
    private readonly transaction: DriverTransaction,
  ) {}

  /** Gives the names of the result's columns to `open`, and each row to what that returns. */
  async stream(
    text: string,
    parameters: Parameters,
    open: (keys: readonly string[]) => (row: readonly unknown[]) => void,
  ): Promise<void> {
    const result = this.transaction.run(text, parameters);
    const records = result[Symbol.asyncIterator]();
    let next = await records.next();
    const take = open(await result.keys());
    for (; !next.done; next = await records.next()) take([...next.value.values()]);
  }

  /** For a result that is known to be small. */
  async rows(text: string, parameters: Parameters = {}): Promise<unknown[][]> {
    const { records } = await this.transaction.run(text, parameters);
    return records.map((record) => [...record.values()]);
  }

  async explain(text: string): Promise<ResultSummary> {
    return (await this.transaction.run(`EXPLAIN ${text}`)).summary;
  }

  commit(): Promise<void> {
    return this.transaction.commit();
  }

  async close(): Promise<void> {
    await this.driver.close().catch(() => {});
  }
}

export async function openGraph(location: Location, mode: "READ" | "WRITE", environment: Environment): Promise<Graph> {
  requireVariables(location, environment);
  const connection = connectionOf(location, VARIABLES);
  const { scheme = "bolt", host = "localhost", port = 7687, username = "neo4j", password, timeoutMs } = connection;
  const address = `${host.includes(":") ? `[${host}]` : host}:${port}`;
  let driver: Driver | undefined;
  try {
    driver = neo4j.driver(`${scheme}://${address}`, password ? neo4j.auth.basic(username, password) : undefined, {
      useBigInt: true,
      connectionTimeout: timeoutMs,
      connectionAcquisitionTimeout: timeoutMs,
      telemetryDisabled: true,
      // A scheme such as neo4j+s says all there is to say about TLS.
      ...(scheme.includes("+") ? {} : encryptionOf(connection, environment)),
    });
    const database = location.outer || connection.database;
    const session = driver.session({ database, defaultAccessMode: mode, fetchSize: FETCH_SIZE });
    return new Graph(driver, await session.beginTransaction());
  } catch (cause) {
    await driver?.close();
    throw connectionFault(location, address, cause);
  }
}

function encryptionOf({ sslMode = "prefer", sslRootCert }: Connection, environment: Environment): object {
  if (sslMode === "disable" || sslMode === "prefer") return {};
  if (sslRootCert !== undefined) {
    const trustedCertificates = [resolve(environment.workingDirectory, sslRootCert)];
    return { encrypted: true, trust: "TRUST_CUSTOM_CA_SIGNED_CERTIFICATES", trustedCertificates };
  }
  return {
    encrypted: true,
    trust: sslMode === "require" ? "TRUST_ALL_CERTIFICATES" : "TRUST_SYSTEM_CA_SIGNED_CERTIFICATES",
  };
}
