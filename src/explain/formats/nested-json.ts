import { ExitCode, failure } from "../../core/diagnostic.js";
import { MEGABYTE } from "../../core/limits.js";
import type { Step } from "../explanation.js";

const MAX_MEGABYTES_OF_ONE = 64;
const MAX_MEGABYTES_IN_ALL = 4096;
/** About what a node's keys and punctuation take. */
const NODE_OVERHEAD = 48;
const NEEDS_ESCAPE = /[^ !#-[\]-~]/;
/** On the stack, among the positions of steps: the end of a node's premises. */
const END_OF_PREMISES = -1;

/** What follows the fields of a node, without premises and with them. */
interface Ends {
  readonly leaf: string;
  readonly premises: string;
}

/** All that stands between two values is one text, because time goes with the number of texts that are joined. */
interface Marks {
  readonly fact: string;
  readonly nextFact: string;
  readonly verbalization: string;
  readonly afterText: Ends;
  readonly afterValue: Ends;
}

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
  private readonly marks: Marks;
  /** By source, what stands between a verbalization and the number of its row. */
  private readonly sourceMarks: Map<string, string> = new Map();

  constructor(
    private readonly steps: readonly Step[],
    { detailed = false, quote = '"' }: JsonStyle = {},
  ) {
    this.detailed = detailed;
    this.quote = quote;
    const ends = (last: string): Ends => ({
      leaf: this.requoted(`${last}}`),
      premises: this.requoted(`${last},"provenances":[`),
    });
    this.marks = {
      fact: this.requoted('{"fact":"'),
      nextFact: this.requoted(',{"fact":"'),
      verbalization: this.requoted('","verbalization":"'),
      afterText: ends('"'),
      afterValue: ends(""),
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
    const { steps, stack } = this;
    let text = "";
    let isFirst = true;
    stack.push(root);
    for (let top = stack.pop(); top !== undefined; top = stack.pop()) {
      if (top === END_OF_PREMISES) {
        text += "]}";
        continue;
      }
      const { premises } = steps[top];
      text = this.withNode(text, steps[top], isFirst);
      isFirst = premises.length > 0;
      if (isFirst) stack.push(END_OF_PREMISES);
      for (let at = premises.length - 1; at >= 0; at--) stack.push(premises[at]);
    }
    return text;
  }

  /** Adds a node up to its premises. */
  private withNode(text: string, step: Step, isFirst: boolean): string {
    const { marks } = this;
    const { fact, verbalization, origin, premises } = step;
    const end = premises.length > 0 ? "premises" : "leaf";
    if (this.detailed) return text + (isFirst ? "" : ",") + this.requoted(detailsOf(step)) + marks.afterValue[end];
    const written = this.escaped(fact);
    const words = verbalization === fact ? written : this.escaped(verbalization);
    const told = text + (isFirst ? marks.fact : marks.nextFact) + written + marks.verbalization + words;
    if (!origin || !("row" in origin)) return told + marks.afterText[end];
    return told + this.sourceMark(origin.source) + origin.row + marks.afterValue[end];
  }

  private sourceMark(source: string): string {
    let mark = this.sourceMarks.get(source);
    if (mark === undefined) {
      mark = this.requoted(`","source":${JSON.stringify(source)},"row":`);
      this.sourceMarks.set(source, mark);
    }
    return mark;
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
