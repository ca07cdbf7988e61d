import { ExitCode, failure } from "../../core/diagnostic.js";
import type { Step } from "../explanation.js";

const MEGABYTE = 2 ** 20;
const MAX_MEGABYTES_OF_ONE = 64;
const MAX_MEGABYTES_IN_ALL = 4096;
/** About what a node's keys and punctuation take. */
const NODE_OVERHEAD = 48;
const NEEDS_NO_ESCAPE = /^[ !#-[\]-~]*$/;

/** Writes derivations as nested JSON, in which a premise stands in full wherever it is used. */
export class NestedJson {
  /** With `detailed`, a node also has its kind, its rule and its place in the program. */
  constructor(
    private readonly steps: readonly Step[],
    private readonly detailed: boolean = false,
  ) {}

  /** Fails, before any text is made, if the derivations of these steps would be too long. */
  checkSize(roots: readonly number[]): void {
    const { steps } = this;
    const sizes = new Float64Array(steps.length);
    steps.forEach(({ fact, verbalization, rule, premises }, position) => {
      sizes[position] =
        NODE_OVERHEAD + fact.length + verbalization.length + ((this.detailed && rule?.text.length) || 0);
      for (const premise of premises) sizes[position] += sizes[premise];
    });
    const tooLong = roots.find((root) => sizes[root] > MAX_MEGABYTES_OF_ONE * MEGABYTE);
    if (tooLong !== undefined) throw tooLarge(`the derivation of ${steps[tooLong].fact} passes`, MAX_MEGABYTES_OF_ONE);
    const inAll = roots.reduce((sum, root) => sum + sizes[root], 0);
    if (inAll > MAX_MEGABYTES_IN_ALL * MEGABYTE) throw tooLarge("the derivations together pass", MAX_MEGABYTES_IN_ALL);
  }

  of(root: number): string {
    let text = "";
    const stack: (number | string)[] = [root];
    for (let top = stack.pop(); top !== undefined; top = stack.pop()) {
      if (typeof top === "string") text += top;
      else {
        const step = this.steps[top];
        const { premises } = step;
        text += this.opening(step) + (premises.length > 0 ? ',"provenances":[' : "}");
        for (let at = premises.length - 1; at >= 0; at--)
          stack.push(at === premises.length - 1 ? "]}" : ",", premises[at]);
      }
    }
    return text;
  }

  private opening({ kind, fact, verbalization, rule, origin }: Step): string {
    if (this.detailed) {
      return JSON.stringify({ fact, verbalization, kind, rule: rule?.text, place: rule?.place, ...origin }).slice(
        0,
        -1,
      );
    }
    const written = quoted(fact);
    const text = `{"fact":${written},"verbalization":${verbalization === fact ? written : quoted(verbalization)}`;
    return origin && "row" in origin ? `${text},"source":${quoted(origin.source)},"row":${origin.row}` : text;
  }
}

function quoted(text: string): string {
  return NEEDS_NO_ESCAPE.test(text) ? `"${text}"` : JSON.stringify(text);
}

function tooLarge(subject: string, megabytes: number): Error {
  return failure(ExitCode.limit, "explanation-too-large", `${subject} the limit of ${megabytes} MB for nested JSON`, {
    hint: "JSON repeats a premise wherever it is used; text, dot, html, @chase and @saveChaseGraph tell each fact once",
  });
}
