import { ExitCode, failure } from "../../core/diagnostic.js";
import { MAX_TEXT_LENGTH } from "../../core/limits.js";
import type { Step } from "../explanation.js";

const OPEN_PREMISES = ',"provenances":[';

/** Writes derivations as nested JSON, in which a premise stands in full wherever it is used. */
export class NestedJson {
  /** By step. A text refers to those of its premises without copying them, until somebody reads it. */
  private readonly texts: (string | undefined)[] = [];

  /** With `detailed`, a node also has its kind, its rule and its place in the program. */
  constructor(
    private readonly steps: readonly Step[],
    private readonly detailed: boolean = false,
  ) {}

  /** It throws if the text would be longer than a string may be. */
  of(root: number): string {
    const { steps, texts } = this;
    while (texts.length <= root) texts.push(this.nest(steps[texts.length]));
    const text = texts[root];
    if (text !== undefined) return text;
    const size = `${MAX_TEXT_LENGTH / 2 ** 20} MB`;
    const message = `the derivation of ${steps[root].fact} passes the limit of ${size} when it is nested as JSON`;
    throw failure(ExitCode.limit, "explanation-too-large", message, {
      hint: "JSON repeats a premise wherever it is used; text, dot, html, @chase and @saveChaseGraph tell each fact once",
    });
  }

  private nest(step: Step): string | undefined {
    let text = this.fields(step);
    let separator = OPEN_PREMISES;
    for (const premise of step.premises) {
      const nested = this.texts[premise];
      if (nested === undefined || text.length + nested.length > MAX_TEXT_LENGTH - OPEN_PREMISES.length)
        return undefined;
      text += separator + nested;
      separator = ",";
    }
    return text + (step.premises.length > 0 ? "]}" : "}");
  }

  private fields({ kind, fact, verbalization, rule, origin }: Step): string {
    const source = origin && (this.detailed || "row" in origin) ? origin : undefined;
    const details = this.detailed ? { kind, rule: rule?.text, place: rule?.place } : undefined;
    return JSON.stringify({ fact, verbalization, ...details, ...source }).slice(0, -1);
  }
}
