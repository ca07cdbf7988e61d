import { byFirstColumn, reachable } from "../direct.js";
import { seeded, times } from "../random.js";

const RULES = `
  reached(Y) :- start(X), next(X,Y).
  reached(Y) :- reached(X), next(X,Y).`;

/** Half a million rounds of one fact each, along nodes in shuffled order. */
export function generate(scale) {
  const random = seeded(3);
  const nodes = times(500_000 * scale + 1, (at) => at);
  for (let at = nodes.length - 1; at > 0; at--) {
    const other = random(at + 1);
    [nodes[at], nodes[other]] = [nodes[other], nodes[at]];
  }
  const next = times(nodes.length - 1, (at) => [nodes[at], nodes[at + 1]]).sort(([a], [b]) => a - b);
  return {
    inputs: { start: [[nodes[0]]], next },
    rules: `${RULES}\nsize(N) :- reached(X), N = mcount().`,
    souffle: `.decl reached(x:number)${RULES}\n.printsize reached`,
    answers: { size: [[reachable(byFirstColumn(next), [nodes[0]]).size]] },
  };
}
