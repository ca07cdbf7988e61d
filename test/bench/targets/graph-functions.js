import { seeded, times } from "../random.js";
import { generate as denseClosure } from "../workloads/dense-closure.js";

const COMPONENT_EDGES = 4;

const countOf = (predicate) => `\nsize(N) :- ${predicate}(X,Y), N = mcount().\n@output("size").\n`;

export async function run({ vadalog, input, scale }) {
  const { inputs, rules, answers } = denseClosure(scale);
  const dense = input("edge", inputs.edge);
  const byRules = await vadalog(`${dense}${rules}\n@output("size").\n`, `size(${answers.size}).\n`);
  const byFunction = await vadalog(`${dense}path(X,Y) :- #TC(edge).${countOf("path")}`, `size(${answers.size}).\n`);

  const random = seeded(23);
  const trees = times((1_000_000 * scale) / COMPONENT_EDGES, (tree) => {
    const root = tree * (COMPONENT_EDGES + 1);
    return times(COMPONENT_EDGES, (at) => [root + random(at + 1), root + at + 1]);
  });
  const forest = input("edge", trees.flat());
  const loading = await vadalog(forest + countOf("edge"), `size(${trees.length * COMPONENT_EDGES}).\n`);
  const nodes = trees.length * (COMPONENT_EDGES + 1);
  const components = await vadalog(`${forest}part(X,Nodes) :- #CC(edge).${countOf("part")}`, `size(${nodes}).\n`);
  return [
    { what: "#TC against the closure rules", value: byFunction.seconds / byRules.seconds, atMost: 1 },
    { what: "#CC on 1,000,000 edges against loading them", value: components.seconds / loading.seconds, atMost: 2 },
  ];
}
