import { byFirstColumn } from "../direct.js";
import { distinctRows, seeded } from "../random.js";

const RULES = `
  triangle(X,Y,Z) :- edge(X,Y), edge(Y,Z), edge(X,Z).`;

/** A cyclic join over a graph with hubs, where paths of two edges far outnumber triangles. */
export function generate(scale) {
  const random = seeded(6);
  const nodes = Math.ceil(50_000 * scale) + 50;
  // Hubs lie in the middle of the numbering, so that they have many edges in and many out.
  const node = () => (Math.floor(nodes * (random(2 ** 30) / 2 ** 30) ** 3) + (nodes >> 1)) % nodes;
  const edge = distinctRows(10 * nodes, () => [node(), node()].sort((a, b) => a - b)).filter(([a, b]) => a !== b);
  const above = new Map([...byFirstColumn(edge)].map(([from, rows]) => [from, new Set(rows.map(([, to]) => to))]));
  let triangles = 0;
  for (const ends of edge) {
    const [fewer, more] = ends.map((end) => above.get(end) ?? new Set()).sort((a, b) => a.size - b.size);
    for (const third of fewer) if (more.has(third)) triangles++;
  }
  return {
    inputs: { edge },
    rules: `${RULES}\nsize(N) :- triangle(X,Y,Z), N = mcount().`,
    souffle: `.decl triangle(x:number, y:number, z:number)${RULES}\n.printsize triangle`,
    answers: { size: [[triangles]] },
  };
}
