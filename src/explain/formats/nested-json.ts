import { ExitCode, failure } from "../../core/diagnostic.js";
import type { Step } from "../explanation.js";

const MEGABYTE = 2 ** 20;
const MAX_MEGABYTES_OF_ONE = 64;
const MAX_MEGABYTES_IN_ALL = 4096;
/** About what a node's keys and punctuation take. */
const NODE_OVERHEAD = 48;
const NEEDS_ESCAPE = /[^ !#-[\]-~]/;
/** On the stack, between the positions of steps: what follows a premise. */
const [NEXT_PREMISE, LAST_PREMISE] = [-1, -2];

interface JsonStyle {
  /** Whether a node also has its kind, its rule and its place in the program. */
  readonly detailed?: boolean;
  /** What each quote is written as, for JSON that stands inside other quotes. */
  readonly quote?: string;
}

/** Writes derivations as nested JSON, in which a premise stands in full wherever it is used. */
export class NestedJson {
  private readonly stack: number[] = [];
  private readonly detailed: boolean;
  private readonly quote: string;
  /** What stands before each field of a node, and after the last. */
  private readonly before: Readonly<Record<"fact" | "verbalization" | "source" | "row" | "premises" | "end", string>>;

  constructor(
    private readonly steps: readonly Step[],
    { detailed = false, quote = '"' }: JsonStyle = {},
  ) {
    this.detailed = detailed;
    this.quote = quote;
    this.before = {
      fact: this.requoted('{"fact":"'),
      verbalization: this.requoted('","verbalization":"'),
      source: this.requoted('","source":"'),
      row: this.requoted('","row":'),
      premises: this.requoted(',"provenances":['),
      end: quote,
    };
  }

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
    const { steps, stack, before } = this;
    let text = "";
    stack.push(root);
    for (let top = stack.pop(); top !== undefined; top = stack.pop()) {
      if (top < 0) {
        text += top === NEXT_PREMISE ? "," : "]}";
        continue;
      }
      const step = steps[top];
      const { premises } = step;
      text += this.detailed ? this.requoted(detailsOf(step)) : this.fieldsOf(step);
      text += premises.length > 0 ? before.premises : "}";
      for (let at = premises.length - 1; at >= 0; at--) {
        stack.push(at === premises.length - 1 ? LAST_PREMISE : NEXT_PREMISE, premises[at]);
      }
    }
    return text;
  }

  private fieldsOf({ fact, verbalization, origin }: Step): string {
    const { before } = this;
    const written = this.escaped(fact);
    const words = verbalization === fact ? written : this.escaped(verbalization);
    const fields = before.fact + written + before.verbalization + words;
    if (!origin || !("row" in origin)) return fields + before.end;
    return fields + before.source + this.escaped(origin.source) + before.row + origin.row;
  }

  private escaped(text: string): string {
    return NEEDS_ESCAPE.test(text) ? this.requoted(JSON.stringify(text).slice(1, -1)) : text;
  }

  private requoted(json: string): string {
    return this.quote === '"' ? json : json.split('"').join(this.quote);
  }
}

function detailsOf({ kind, fact, verbalization, rule, origin }: Step): string {
  return JSON.stringify({ fact, verbalization, kind, rule: rule?.text, place: rule?.place, ...origin }).slice(0, -1);
}

function tooLarge(subject: string, megabytes: number): Error {
  return failure(ExitCode.limit, "explanation-too-large", `${subject} the limit of ${megabytes} MB for nested JSON`, {
    hint: "JSON repeats a premise wherever it is used; text, dot, html, @chase and @saveChaseGraph tell each fact once",
  });
}
