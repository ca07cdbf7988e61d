// Redshift speaks PostgreSQL's protocol, but has few of its settings and catalogs, and no COPY to a client.
import type { Connector } from "../../connector.js";
import { codeOf } from "../faults.js";
import { sqlConnector } from "../sql/connector.js";
import type { SqlColumn, Table } from "../sql/dialect.js";
import { connect } from "./connect.js";
import { POSTGRES } from "./dialect.js";
import { openSession, PostgresSession, qualified } from "./session.js";

const NO_SUCH_TABLE = "42P01";

/** Reads with nothing but plain queries. */
class RedshiftReader extends PostgresSession {
  override readonly unload = undefined;

  override async begin(schema: string): Promise<void> {
    await this.execute("BEGIN READ ONLY; SET LOCAL datestyle = 'ISO'; SET LOCAL extra_float_digits = 2");
    if (schema !== "") await this.execute(`SET LOCAL search_path = ${POSTGRES.quote(schema)}, public`);
  }

  override async findTable(schema: string, written: string): Promise<Table | undefined> {
    const name = qualified(schema, written);
    let columns: readonly SqlColumn[] = [];
    try {
      await this.select([{ text: `SELECT * FROM ${name} LIMIT 0`, values: [] }], (found) => {
        columns = found;
        return () => {};
      });
    } catch (cause) {
      if (codeOf(cause) === NO_SUCH_TABLE) return undefined;
      throw cause;
    }
    return {
      name,
      columns,
      primaryKey: [],
      rowId: [],
      isView: false,
      hasHiddenState: true,
      references: async () => [],
    };
  }
}

export const connector: Connector = sqlConnector(POSTGRES, async (location, access, context) => {
  if (access === "write") return openSession(location, access, context);
  const connected = await connect(location, context);
  return { session: new RedshiftReader(connected, access), schema: connected.schema };
});
