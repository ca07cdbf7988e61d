import type { Connector, ConnectorContext, Location, Target } from "../../connector.js";
import { attempt, dataFault } from "../faults.js";
import { requireVariables } from "../settings.js";
import { Transactions } from "../transactions.js";
import type { Access, Dialect, Opener } from "./dialect.js";
import { readQuery, readTable } from "./read.js";
import { Writer } from "./write.js";

/** The connector for one SQL database. */
export function sqlConnector(dialect: Dialect, open: Opener): Connector {
  const connect = (location: Location, access: Access, context: ConnectorContext): ReturnType<Opener> => {
    requireVariables(location, context);
    // Drivers end a statement at such a character.
    if ((location.outer + location.inner).includes("\0")) {
      throw dataFault(location, "bad-name", "a name or a query cannot hold the character U+0000");
    }
    return open(location, access, context);
  };

  const write = async (target: Target, writers: Transactions<Writer>, context: ConnectorContext): Promise<void> => {
    const { session, schema } = await connect(target.location, "write", context);
    const identity = await session.identity().catch(async (cause: unknown) => {
      await session.close();
      throw cause;
    });
    let writer = writers.get(identity);
    if (writer) await session.close();
    else {
      writer = writers.add(identity, new Writer(dialect, session, context), target.location);
      await session.begin(schema);
    }
    await writer.write(target, schema);
  };

  return {
    read: (location, sink, context, demands) =>
      attempt("read", location, async () => {
        if (demands?.length === 0) return;
        const { session, schema } = await connect(location, "read", context);
        try {
          await session.begin(schema);
          const source = { dialect, session, location, sink };
          await (location.isQuery ? readQuery(source, demands) : readTable(source, schema));
        } finally {
          await session.close();
        }
      }),

    prepare: (targets, context) => {
      const writers = new Transactions<Writer>();
      return writers.stage(async () => {
        for (const target of targets) await attempt("write", target.location, () => write(target, writers, context));
      });
    },
  };
}
