import { compile } from "../../../dist/index.js";
import { CLOSURES, PAIRS } from "../cliff-pairs.js";
import { median, RunFailure, vadalogCommand } from "../measure.js";
import { times } from "../random.js";

const TURNS = 5;

/** The same query with a constant, answered in other ways than by a run. */
async function waysToAsk({ vadalog, command, input, scale }) {
  const length = Math.max(4, Math.round(10_000 * scale));
  const edges = times(length, (at) => [at, at + 1]);
  const rules = `${CLOSURES.right} out(Y) :- t(${length - 1},Y). @output("out").`;
  const program = await compile(`@input("e"). ${rules}`);
  const milliseconds = async (ask) => {
    const start = performance.now();
    if (`${await ask()}` !== `${length}`) throw new RunFailure("wrong answer to a query with a constant");
    return performance.now() - start;
  };
  const inSession = async () => {
    const session = await program.open();
    await session.add("e", edges);
    return session.facts("out").finally(() => session.close());
  };
  const inRun = async () => (await program.run({ facts: { e: edges } })).facts("out");
  const ratios = [];
  while (ratios.length < TURNS) ratios.push((await milliseconds(inSession)) / (await milliseconds(inRun)));

  const ran = await vadalog(input("e", edges) + rules, `out(${length}).\n`);
  const explained = await command(vadalogCommand("explain", "main.vada", `t(${length - 3},Y)`));
  return [
    { what: "a query with a constant in a session, for a run", value: median(ratios), atMost: 3 },
    {
      what: "vadalog explain on a pattern with a constant, for a run",
      value: explained.seconds / ran.seconds,
      atMost: 3,
    },
  ];
}

export async function run(tools) {
  const { vadalog, input, scale } = tools;
  const measure = ({ rules, data = {}, prints }) => {
    const inputs = Object.entries(data).map(([name, rows]) => input(name, rows));
    return vadalog(`${inputs.join("")}${rules}\n@output("out").\n`, `out(${prints}).\n`);
  };
  const figures = [];
  for (const { what, atMost, runs } of PAIRS) {
    const [base, probe] = runs((size) => Math.max(4, Math.round(size * scale)));
    const { seconds } = await measure(base);
    figures.push({ what, value: (await measure(probe)).seconds / seconds, atMost });
  }
  return [...figures, ...(await waysToAsk(tools))];
}
