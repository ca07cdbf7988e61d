import type { Explanation } from "../explanation.js";

/** A deeper branch goes on as a tree of its own, so that the text grows with the steps and not with their square. */
const MAX_LEVEL = 24;

/** One line of a tree. */
export interface Entry {
  readonly position: number;
  /** 0 starts a new tree. */
  readonly level: number;
  readonly isLastPremise: boolean;
  /** Where the step's premises are shown: right after this entry, or at another entry for the same step. */
  readonly premises: "none" | "here" | "above" | "below";
}

/** The derivations as trees, from the top down. Each step is expanded once. */
export function* outlineOf({ roots, steps }: Explanation): Generator<Entry> {
  const expanded = new Set<number>();
  for (const root of roots) {
    const trees = [root];
    for (const tree of trees) {
      if (tree !== root && expanded.has(tree)) continue;
      const stack = [{ position: tree, level: 0, isLastPremise: true }];
      for (let entry = stack.pop(); entry; entry = stack.pop()) {
        const { position, level } = entry;
        const { premises } = steps[position];
        if (premises.length === 0) yield { ...entry, premises: "none" };
        else if (expanded.has(position)) yield { ...entry, premises: "above" };
        else if (level === MAX_LEVEL) {
          trees.push(position);
          yield { ...entry, premises: "below" };
        } else {
          expanded.add(position);
          for (let at = premises.length - 1; at >= 0; at--) {
            stack.push({ position: premises[at], level: level + 1, isLastPremise: at === premises.length - 1 });
          }
          yield { ...entry, premises: "here" };
        }
      }
    }
  }
}
