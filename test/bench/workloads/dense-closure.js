import { closureSize } from "../direct.js";
import { distinctRows, seeded } from "../random.js";

const RULES = `
  path(X,Y) :- edge(X,Y).
  path(X,Z) :- path(X,Y), edge(Y,Z).`;

/** Linear recursion in which nearly every node reaches nearly every other. */
export function generate(scale) {
  const random = seeded(1);
  const nodes = Math.ceil(4000 * Math.sqrt(scale)) + 5;
  const edge = distinctRows(5 * nodes, () => [random(nodes), random(nodes)]);
  return {
    inputs: { edge },
    rules: `${RULES}\nsize(N) :- path(X,Y), N = mcount().`,
    souffle: `.decl path(x:number, y:number)${RULES}\n.printsize path`,
    answers: { size: [[closureSize(edge)]] },
  };
}
