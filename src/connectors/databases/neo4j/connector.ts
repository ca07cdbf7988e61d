import type { Connector, ConnectorContext, Target } from "../../connector.js";
import { attempt } from "../faults.js";
import { Transactions } from "../transactions.js";
import { openGraph } from "./graph.js";
import { parsePattern } from "./pattern.js";
import { readPattern, readQuery } from "./read.js";
import { GraphWriter } from "./write.js";

export const connector: Connector = {
  read: (location, sink, context, demands) =>
    attempt("read", location, async () => {
      if (demands?.length === 0) return;
      const graph = await openGraph(location, "READ", context);
      try {
        const source = { graph, location, sink, context };
        await (location.isQuery ? readQuery(source, demands) : readPattern(source));
      } finally {
        await graph.close();
      }
    }),

  prepare: (targets, context) => {
    const writers = new Transactions<GraphWriter>();
    // Nodes go first, so that relationships find their ends and overwriting nodes does not remove them.
    const isRelationship = (target: Target): number => Number(parsePattern(target.location).kind === "relationship");
    return writers.stage(async () => {
      for (const target of targets.toSorted((a, b) => isRelationship(a) - isRelationship(b))) {
        await attempt("write", target.location, async () => (await writerFor(target, writers, context)).write(target));
      }
    });
  },
};

async function writerFor(
  { location }: Target,
  writers: Transactions<GraphWriter>,
  context: ConnectorContext,
): Promise<GraphWriter> {
  const graph = await openGraph(location, "WRITE", context);
  let writer: GraphWriter | undefined;
  try {
    const identity = String(await graph.rows("CALL db.info() YIELD id RETURN id"));
    writer = writers.get(identity) ?? writers.add(identity, new GraphWriter(graph), location);
    return writer;
  } finally {
    if (writer?.graph !== graph) await graph.close();
  }
}
