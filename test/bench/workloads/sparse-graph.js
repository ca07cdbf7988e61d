import { closureSize } from "../direct.js";
import { distinctRows, seeded } from "../random.js";

const RULES = `
  path(X,Y) :- edge(X,Y).
  path(X,Z) :- path(X,Y), edge(Y,Z).`;

/** Closure over a million nodes that each reach only a few others. */
export function generate(scale) {
  const random = seeded(2);
  const nodes = Math.ceil(1_000_000 * scale);
  const edge = distinctRows(0.75 * nodes, () => [random(nodes), random(nodes)]);
  return {
    inputs: { edge },
    rules: `${RULES}\nsize(N) :- path(X,Y), N = mcount().`,
    souffle: `.decl path(x:number, y:number)${RULES}\n.printsize path`,
    answers: { size: [[closureSize(edge)]] },
  };
}
