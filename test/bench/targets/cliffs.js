import { PAIRS } from "../cliff-pairs.js";

export async function run({ vadalog, input, scale }) {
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
  return figures;
}
