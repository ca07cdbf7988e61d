import type { Explanation, Step } from "../explanation.js";
import { withPlainDecimals } from "../wording.js";

/** One line of an account of a derivation. */
export interface NumberedStep {
  readonly position: number;
  /** The numbers of the lines that it follows from, counted from 1. */
  readonly from: readonly number[];
  /** Its other premises: conditions, totals, negations and notes. */
  readonly grounds: readonly Step[];
}

const TOTAL_OF_ONE = /^(.+) = \w+\(\1\)$/;

/** The explanation without steps such as `58.6 = msum(58.6)`, which tell a reader nothing, and with plain numbers. */
export function inPlainWords(explanation: Explanation): Explanation {
  const isIdle = explanation.steps.map(
    ({ kind, fact }) => (kind === "condition" || kind === "matched") && TOTAL_OF_ONE.test(fact),
  );
  const steps = explanation.steps.map((step) => {
    const premises = step.premises.filter((at) => !isIdle[at]);
    if (step.kind !== "condition" && step.kind !== "note") return { ...step, premises };
    return { ...step, fact: withPlainDecimals(step.fact), verbalization: withPlainDecimals(step.verbalization) };
  });
  return { ...explanation, steps };
}

/** The positions of the steps that some root rests on, with each premise before its conclusion. */
export function stepsInUse({ roots, steps }: Explanation): number[] {
  const used = new Set(roots);
  for (const position of used) for (const premise of steps[position].premises) used.add(premise);
  return [...used].sort((a, b) => a - b);
}

/** A line for each given and derived fact, and for each note that stands for such facts, from the bottom up. */
export function numberedSteps(explanation: Explanation): NumberedStep[] {
  const { steps } = explanation;
  const facts = stepsInUse(explanation).filter(
    (at) => ["given", "derived"].includes(steps[at].kind) || steps[at].remark,
  );
  const numbers = new Map(facts.map((position, at) => [position, at + 1]));
  return facts.map((position) => {
    const { premises } = steps[position];
    return {
      position,
      from: premises.flatMap((premise) => numbers.get(premise) ?? []).sort((a, b) => a - b),
      grounds: premises.filter((premise) => !numbers.has(premise)).map((premise) => steps[premise]),
    };
  });
}

/** `1`, `3–7` and `9` for 1, 3, 4, 5, 6, 7, 9. */
export function inRanges(numbers: readonly number[]): string[] {
  const ranges: string[] = [];
  for (let first = 0, last = 0; first < numbers.length; first = ++last) {
    while (numbers[last + 1] === numbers[last] + 1) last++;
    if (last - first > 1) ranges.push(`${numbers[first]}–${numbers[last]}`);
    else ranges.push(...numbers.slice(first, last + 1).map(String));
  }
  return ranges;
}
