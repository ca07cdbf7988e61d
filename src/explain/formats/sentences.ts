import type { Step } from "../explanation.js";

/** Puts derivations into words. One narrator serves any number of facts over the same steps. */
export class Narrator {
  /** By step, the number of the telling that last told it. */
  private readonly told: Int32Array;
  private readonly stack: number[] = [];
  private tellings: number = 0;

  constructor(private readonly steps: readonly Step[]) {
    this.told = new Int32Array(steps.length);
  }

  /** The steps from the bottom up, each once. */
  tell(root: number): string {
    const { steps, told, stack } = this;
    if (steps[root].kind === "missing") return this.tellFailure(steps[root]);
    if (steps[root].kind !== "derived") return `${steps[root].verbalization} is given.`;
    const telling = ++this.tellings;
    let text = "";
    let previous = -1;
    // A negative entry stands for a step whose premises have been told.
    stack.push(root);
    for (let top = stack.pop(); top !== undefined; top = stack.pop()) {
      if (top < 0) {
        text = this.withClause(text, steps[~top], previous);
        previous = ~top;
      } else if (steps[top].kind === "derived" && told[top] !== telling) {
        told[top] = telling;
        stack.push(~top);
        const { premises } = steps[top];
        for (let at = premises.length - 1; at >= 0; at--) stack.push(premises[at]);
      }
    }
    return `${text}.`;
  }

  /** `previous` is the step that was told last, or -1. */
  private withClause(text: string, { premises, verbalization }: Step, previous: number): string {
    let told = text;
    let isFirst = true;
    for (const premise of premises) {
      if (premise === previous) continue;
      const link = !isFirst ? " and " : previous >= 0 ? ", and since " : "since ";
      told = told + link + this.steps[premise].verbalization;
      isFirst = false;
    }
    return told + (!isFirst ? ", then " : previous >= 0 ? ", and then " : "then ") + verbalization;
  }

  private tellFailure({ fact, premises }: Step): string {
    const reasons = premises.map((position) => {
      const { kind, rule, verbalization, premises: parts } = this.steps[position];
      if (kind !== "attempt") return verbalization;
      const matched = parts.map((part) => this.steps[part]);
      const last = matched.pop() as Step;
      const outcome = last.kind === "failed" ? `${last.fact} fails` : last.fact;
      const partial = matched.length > 0 ? `${matched.map((step) => step.verbalization).join(" and ")}, but ` : "";
      return `in the rule at ${rule?.place}, ${partial}${outcome}`;
    });
    return `${fact} does not hold: ${reasons.join("; ")}.`;
  }
}

/** One line for each root. */
export function sentenceOf({ steps, roots }: { steps: readonly Step[]; roots: readonly number[] }): string {
  const narrator = new Narrator(steps);
  return roots.map((root) => narrator.tell(root)).join("\n");
}
