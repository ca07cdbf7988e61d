import type { Connector } from "../../connector.js";
import { attempt } from "../faults.js";
import { Transactions } from "../transactions.js";
import { type Elements, elementsOf } from "./elements.js";
import { type Graph, openGraph } from "./graph.js";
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
    const graphs = new Transactions<Graph>();
    return graphs.stage(async () => {
      const byGraph = new Map<Graph, Elements[]>();
      for (const target of targets) {
        const { location } = target;
        const elements = elementsOf(target);
        await attempt("write", location, async () => {
          const opened = await openGraph(location, "WRITE", context);
          const identify = async (): Promise<string> => String(await opened.rows("CALL db.info() YIELD id RETURN id"));
          const graph = await graphs.share(opened, identify, location);
          byGraph.set(graph, [...(byGraph.get(graph) ?? []), elements]);
        });
      }
      for (const [graph, all] of byGraph) await new GraphWriter(graph).writeAll(all);
    });
  },
};
