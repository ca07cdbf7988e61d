import { COUNT_PAYMENTS, payments } from "../payments.js";
import { seeded, times } from "../random.js";

export async function run({ vadalog, input, scale }) {
  const twoAgainstOne = async (what, program, stdout) => {
    const one = await vadalog(program, stdout, { args: ["--threads", "1"] });
    const two = await vadalog(program, stdout, { args: ["--threads", "2"] });
    return { what: `${what}, on two threads against one`, value: two.seconds / one.seconds, atMost: 1 };
  };
  const count = 3_000_000 * scale;
  const loading = await twoAgainstOne(
    "loading 3,000,000 CSV rows",
    input("payment", payments(count)) + COUNT_PAYMENTS,
    `size(${count}).\n`,
  );
  const random = seeded(37);
  const pairs = times(count, (at) => [random(1000), (at * 7919) % 3_000_017]);
  const sorted = pairs.toSorted((a, b) => a[0] - b[0] || a[1] - b[1]).map((pair) => `pair(${pair}).\n`);
  const program = `${input("given", pairs)}pair(X,Y) :- given(X,Y).\n@output("pair").`;
  return [loading, await twoAgainstOne("loading, sorting and printing 3,000,000 pairs", program, sorted.join(""))];
}
