import { ExitCode, failure } from "../../core/diagnostic.js";
import type { Step } from "../explanation.js";
import { Pieces } from "./pieces.js";

const MEGABYTE = 2 ** 20;
const MAX_MEGABYTES_OF_ONE = 64;
const MAX_MEGABYTES_IN_ALL = 4096;
/** About what a node's keys and punctuation take. */
const NODE_OVERHEAD = 48;
const NEEDS_ESCAPE = /[^ !#-[\]-~]/;
/** On the stack, between the positions of steps: what follows a premise. */
const [NEXT_PREMISE, LAST_PREMISE] = [-1, -2];

/** Writes derivations as nested JSON, in which a premise stands in full wherever it is used. */
export class NestedJson {
  private readonly pieces: Pieces = new Pieces();
  private readonly stack: number[] = [];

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
    const { steps, pieces, stack } = this;
    stack.push(root);
    for (let top = stack.pop(); top !== undefined; top = stack.pop()) {
      if (top < 0) {
        pieces.add(top === NEXT_PREMISE ? "," : "]}");
        continue;
      }
      const step = steps[top];
      const { premises } = step;
      if (this.detailed) pieces.add(detailsOf(step));
      else this.addFields(step);
      pieces.add(premises.length > 0 ? ',"provenances":[' : "}");
      for (let at = premises.length - 1; at >= 0; at--) {
        stack.push(at === premises.length - 1 ? LAST_PREMISE : NEXT_PREMISE, premises[at]);
      }
    }
    return pieces.take();
  }

  private addFields({ fact, verbalization, origin }: Step): void {
    const { pieces } = this;
    const written = escaped(fact);
    pieces.add('{"fact":"').add(written).add('","verbalization":"');
    pieces.add(verbalization === fact ? written : escaped(verbalization));
    if (origin && "row" in origin) pieces.add('","source":"').add(escaped(origin.source)).add(`","row":${origin.row}`);
    else pieces.add('"');
  }
}

function detailsOf({ kind, fact, verbalization, rule, origin }: Step): string {
  return JSON.stringify({ fact, verbalization, kind, rule: rule?.text, place: rule?.place, ...origin }).slice(0, -1);
}

function escaped(text: string): string {
  return NEEDS_ESCAPE.test(text) ? JSON.stringify(text).slice(1, -1) : text;
}

function tooLarge(subject: string, megabytes: number): Error {
  return failure(ExitCode.limit, "explanation-too-large", `${subject} the limit of ${megabytes} MB for nested JSON`, {
    hint: "JSON repeats a premise wherever it is used; text, dot, html, @chase and @saveChaseGraph tell each fact once",
  });
}
