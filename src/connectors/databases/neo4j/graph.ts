import { resolve } from "node:path";
import neo4j, {
  type Config,
  type Driver,
  type Transaction as DriverTransaction,
  type ResultSummary,
} from "neo4j-driver";
import type { Environment, Location } from "../../connector.js";
import { codeOf } from "../faults.js";
import { addressText, firstToAnswer } from "../hosts.js";
import {
  type Address,
  type Connection,
  connectionOf,
  type DriverVariables,
  requireVariables,
  requireWritable,
} from "../settings.js";
import type { Transaction } from "../transactions.js";
import { badSetting } from "../url.js";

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

export function openGraph(location: Location, mode: "READ" | "WRITE", environment: Environment): Promise<Graph> {
  requireVariables(location, environment);
  if (mode === "WRITE") requireWritable(location);
  const connection = connectionOf(location, VARIABLES);
  const { username = "neo4j", password, timeoutMs, routing } = connection;
  if (connection.sslCrl !== undefined) throw badSetting(location, "the Neo4j driver cannot check a revocation list");
  // What a scheme says after its + is part of sslMode.
  const [scheme] = (connection.scheme ?? "bolt").split("+");
  const open = async (address: Address): Promise<Graph> => {
    const url = `${scheme}://${addressText(address)}${scheme === "neo4j" && routing ? `?${routing}` : ""}`;
    const driver = neo4j.driver(url, password ? neo4j.auth.basic(username, password) : undefined, {
      useBigInt: true,
      connectionTimeout: timeoutMs,
      connectionAcquisitionTimeout: timeoutMs,
      telemetryDisabled: true,
      ...encryptionOf(connection, environment),
    });
    try {
      const database = location.outer || connection.database;
      const session = driver.session({ database, defaultAccessMode: mode, fetchSize: FETCH_SIZE });
      return new Graph(driver, await session.beginTransaction());
    } catch (cause) {
      await driver.close();
      throw cause;
    }
  };
  return firstToAnswer(location, connection, 7687, open, (cause) => codeOf(cause).startsWith("Neo.ClientError"));
}

/** Bolt cannot ask a server whether it has TLS, so `prefer` means TLS only where a certificate is given. */
function encryptionOf(connection: Connection, { workingDirectory }: Environment): Config {
  const { sslMode = "prefer", sslRootCert, sslCert, sslKey = sslCert, sslPassword } = connection;
  const isAsked = sslMode === "require" || sslMode.startsWith("verify");
  if (sslMode === "disable" || !(isAsked || sslCert || sslRootCert)) return {};
  const [roots, certfile, keyfile] = [sslRootCert, sslCert, sslKey].map(
    (file) => file && resolve(workingDirectory, file),
  );
  const certificate = certfile && keyfile && { certfile, keyfile, password: sslPassword };
  const unlisted = sslMode.startsWith("verify") ? "TRUST_SYSTEM_CA_SIGNED_CERTIFICATES" : "TRUST_ALL_CERTIFICATES";
  return {
    encrypted: true,
    ...(roots ? { trust: "TRUST_CUSTOM_CA_SIGNED_CERTIFICATES", trustedCertificates: [roots] } : { trust: unlisted }),
    clientCertificate: certificate ? { hasUpdate: () => false, getClientCertificate: () => certificate } : undefined,
  };
}
