import { printable } from "../../output/printable.js";
import type { Explanation } from "../explanation.js";
import { outlineOf } from "./outline.js";
import { remarkOn } from "./remarks.js";

/** The derivations as trees for a terminal, line by line. */
export function* treeLines(explanation: Explanation): Generator<string> {
  /** By level, what stands before the forks of the next one. */
  const trails: string[] = [];
  for (const { position, level, isLastPremise, premises } of outlineOf(explanation)) {
    if (level === 0 && trails.length > 0) yield "\n";
    const lead = level === 0 ? "" : trails[level - 1] + (isLastPremise ? "└─ " : "├─ ");
    trails[level] = level === 0 ? "" : trails[level - 1] + (isLastPremise ? "   " : "│  ");
    const step = explanation.steps[position];
    const remark = premises === "above" || premises === "below" ? `see ${premises}` : remarkOn(step);
    const words = step.verbalization === step.fact ? "" : `: ${step.verbalization}`;
    yield `${lead}${printable(`${step.fact}${words}${remark && `  [${remark}]`}`)}\n`;
  }
}

export function treeText(explanation: Explanation): string {
  return [...treeLines(explanation)].join("");
}
