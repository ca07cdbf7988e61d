import type { Connector, ConnectorContext, Location, Target } from "../../connector.js";
import { attempt, dataFault } from "../faults.js";
import { requireVariables, requireWritable } from "../settings.js";
import { Transactions } from "../transactions.js";
import type { Access, Dialect, Opener, Session } from "./dialect.js";
import type { Write } from "./order.js";
import { readQuery, readTable } from "./read.js";
import { Writer } from "./write.js";

/** The connector for one SQL database. */
export function sqlConnector(dialect: Dialect, open: Opener): Connector {
  const connect = (location: Location, access: Access, context: ConnectorContext): ReturnType<Opener> => {
    requireVariables(location, context);
    if (access === "write") requireWritable(location);
    // Drivers end a statement at such a character.
    if ((location.outer + location.inner).includes("\0")) {
      throw dataFault(location, "bad-name", "a name or a query cannot hold the character U+0000");
    }
    return open(location, access, context);
  };

  /** Begins a transaction on each database, and gives it its targets. */
  const write = async (
    targets: readonly Target[],
    sessions: Transactions<Session>,
    context: ConnectorContext,
  ): Promise<void> => {
    const bySession = new Map<Session, Omit<Write, "table">[]>();
    for (const target of targets) {
      await attempt("write", target.location, async () => {
        const { session, schema } = await connect(target.location, "write", context);
        const shared = await sessions.share(session, () => session.identity(), target.location);
        bySession.set(shared, [...(bySession.get(shared) ?? []), { target, schema }]);
      });
    }
    for (const [session, writes] of bySession) {
      const [{ target, schema }] = writes;
      await attempt("write", target.location, () =>
        session.begin(
          schema,
          writes.map(({ target }) => target),
        ),
      );
      await new Writer(dialect, session, context).writeAll(writes);
    }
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
      const sessions = new Transactions<Session>();
      return sessions.stage(() => write(targets, sessions, context));
    },
  };
}
