import { byFirstColumn, reachable } from "../direct.js";
import { seeded, times } from "../random.js";

const FIELDS = times(11, (at) => `F${at}`);
const RULES = `
  applies(Unit,${FIELDS}) :- policy(Unit,${FIELDS}).
  applies(Part,${FIELDS}) :- applies(Unit,${FIELDS}), hasPart(Unit,Part).`;

/** Rows of twelve columns, of text and integers, handed down a hierarchy. */
export function generate(scale) {
  const random = seeded(5);
  const units = Math.ceil(100_000 * scale);
  const hasPart = times(units - 1, (at) => [random(at + 1), at + 1]);
  const field = (at) => (at % 2 === 0 ? `code-${random(500)}` : random(100_000));
  // The serial number in the second column makes each policy different from the others.
  const policy = times(2 * units, (serial) => [random(units), serial, ...times(FIELDS.length - 1, field)]);
  const parts = byFirstColumn(hasPart);
  const columns = policy[0].map((cell, at) => `c${at}:${typeof cell === "number" ? "number" : "symbol"}`);
  return {
    inputs: { policy, hasPart },
    rules: `${RULES}\nsize(N) :- applies(Unit,${FIELDS}), N = mcount().`,
    souffle: `.decl applies(${columns})${RULES}\n.printsize applies`,
    answers: { size: [[policy.reduce((size, [unit]) => size + 1 + reachable(parts, [unit]).size, 0)]] },
  };
}
