import { writeFileSync } from "node:fs";
import { join } from "node:path";

const CALLS = 200;
const LIBRARY = new URL("../../../dist/index.js", import.meta.url);

const SCRIPT = `import { compile } from "${LIBRARY}";
const program = await compile('@input("e"). p(X,Y) :- e(X,Y). p(X,Z) :- p(X,Y), e(Y,Z). @output("p").');
const chainFrom = (first) => Array.from({ length: 50 }, (_, at) => [first + at, first + at + 1]);
const results = await Promise.all(Array.from({ length: ${CALLS} }, (_, n) => program.run({ facts: { e: chainFrom(n) } })));
console.log(results.filter((result, n) => result.facts("p").length === 1275 && result.facts("p")[0][0] === n).length);
`;

export async function run({ folder, node }) {
  writeFileSync(join(folder, "calls.mjs"), SCRIPT);
  const { megabytes } = await node(["calls.mjs"], { stdout: `${CALLS}\n` });
  return [{ what: `${CALLS} concurrent calls of program.run`, value: megabytes, unit: "MB", atMost: 400 }];
}
