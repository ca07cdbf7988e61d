import { byFirstColumn, reachable } from "../direct.js";
import { distinctRows, seeded } from "../random.js";

/** One node's share of a dense closure. Soufflé is told to push the constant into the recursion too. */
export function generate(scale) {
  const random = seeded(8);
  const nodes = Math.ceil(4000 * Math.sqrt(scale)) + 5;
  const edge = distinctRows(5 * nodes, () => [random(nodes), random(nodes)]);
  const [[start]] = edge;
  const rules = `
    path(X,Y) :- edge(X,Y).
    path(X,Z) :- path(X,Y), edge(Y,Z).
    found(Y) :- path(${start},Y).`;
  return {
    inputs: { edge },
    rules,
    souffle: `
      .pragma "magic-transform" "*"
      .decl path(x:number, y:number)
      .decl found(y:number)${rules}
      .output found(IO=stdout)`,
    answers: { found: [...reachable(byFirstColumn(edge), [start])].map((node) => [node]) },
  };
}
