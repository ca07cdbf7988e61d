import { seeded, times } from "../random.js";

const ACCOUNTS = 10_000;
const TURNS = 7;

const program = (source, type, total) => `${source}
@model("payment","['id:int','account:int','amount:${type}']").
balance(Account,S) :- payment(_,Account,Amount), S = msum(Amount).
total(T) :- balance(_,S), T = ${total}.
@output("total").
`;

export async function run({ vadalog, input, inTurns, scale }) {
  const random = seeded(20);
  const figures = [];
  for (const [what, greatest] of [
    ["up to 1,000.00", 100_000],
    ["nearly all different", 1_000_000_000],
  ]) {
    const cents = times(1_000_000 * scale, (id) => [id, random(ACCOUNTS), random(greatest)]);
    const amounts = cents.map(([id, account, amount]) => [id, account, (amount / 100).toFixed(2)]);
    const printed = `total(${cents.reduce((sum, row) => sum + row[2], 0)}).\n`;
    const value = await inTurns(
      TURNS,
      () => vadalog(program(input("payment", amounts), "decimal", "as_int(msum(S) * 100)"), printed),
      () => vadalog(program(input("payment", cents), "int", "msum(S)"), printed),
    );
    figures.push({ what: `group-by sum of 1,000,000 decimals, ${what}, against integers`, value, atMost: 1.5 });
  }
  return figures;
}
