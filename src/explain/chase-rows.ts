import { TextMap } from "../core/text-map.js";
import type { Step } from "./explanation.js";

export const CHASE_COLUMNS: readonly string[] = ["Fact", "ProvenanceLeft", "ProvenanceRight", "Rule"];

/** Ends the rule in the second and later rows of a step, so that a table may keep the rows in any order. */
const PART = / % part (\d+)$/;

/** One step as it was stored. */
export interface StoredStep {
  readonly fact: string;
  readonly rule: string;
  readonly premises: readonly string[];
}

/** Rows for the derived steps, with two premises in each. */
export function* chaseRowsOf(steps: readonly Step[]): Generator<readonly string[]> {
  for (const { kind, fact, premises, rule } of steps) {
    if (kind !== "derived") continue;
    const textAt = (at: number): string => (at < premises.length ? steps[premises[at]].fact : "");
    for (let at = 0; at === 0 || at < premises.length; at += 2) {
      yield [fact, textAt(at), textAt(at + 1), `${rule?.text}${at === 0 ? "" : ` % part ${at / 2 + 1}`}`];
    }
  }
}

/** Puts rows together again. A later part belongs to the last first part of its fact and rule, or else to the next. */
export function storedStepsOf(rows: Iterable<readonly string[]>): StoredStep[] {
  const all: { fact: string; rule: string; parts: (readonly string[])[] }[] = [];
  const latest = new TextMap<(typeof all)[number]>();
  for (const [fact, left, right, written] of rows) {
    const part = Number(PART.exec(written)?.[1] ?? 1) - 1;
    const rule = written.replace(PART, "");
    const key = `${fact}\n${rule}`;
    let step = latest.get(key);
    if (!step || (part === 0 && step.parts[0])) {
      step = { fact, rule, parts: [] };
      all.push(step);
      latest.set(key, step);
    }
    step.parts[part] = [left, right];
  }
  return all.map(({ fact, rule, parts }) => ({ fact, rule, premises: Object.values(parts).flat().filter(Boolean) }));
}
