import { relative, resolve } from "node:path";
import { counted } from "../../core/counts.js";
import type { runTest } from "../../index.js";
import { describeRule } from "../stats.js";

type RuleFigures = NonNullable<Awaited<ReturnType<typeof runTest>>["rules"]>[number];

/** Which rules derived a fact in some test. Tests that include one module share its rules. */
export class Coverage {
  private readonly rules: Map<string, RuleFigures> = new Map();

  /** `folder` is the one that the test ran in. */
  add(folder: string, rules: readonly RuleFigures[]): void {
    for (const rule of rules.filter(({ hasDerived }) => hasDerived !== undefined)) {
      const file = relative(".", resolve(folder, rule.file));
      const key = `${file}:${rule.line}:${rule.column}`;
      if (!this.rules.get(key)?.hasDerived) this.rules.set(key, { ...rule, file });
    }
  }

  describe(someFailed: boolean): string {
    const idle = [...this.rules.values()].filter(({ hasDerived }) => !hasDerived);
    const tally = `${this.rules.size - idle.length} of ${counted(this.rules.size, "rule")} derived a fact`;
    const heading = `coverage: ${tally}${someFailed ? " in the tests that passed" : ""}`;
    const lines = idle.map((rule) => `  ${describeRule(rule)}`);
    return [idle.length > 0 ? `${heading}; these derived nothing:` : heading, ...lines, ""].join("\n");
  }
}
