import type { SourceFile, Span } from "../core/source.js";
import type { Expression } from "./ast.js";
import { Scanner } from "./scanner.js";
import type { Token } from "./tokens.js";

/** Anything longer than this gets a stand-in. */
const LONG = 200;
const STAND_INS: Partial<Record<Token["kind"], string>> = { string: '""', comment: "%", sql: "SELECT *" };

/**
 * One statement as Ohm gets it. Ohm needs about a kilobyte for each character, so long strings, comments, queries and
 * plain collections are swapped for short stand-ins, and offsets are mapped back to the file.
 */
export class Excerpt {
  readonly input: string;
  /** The collections that have a stand-in, by their offset in the file. */
  readonly collections: Map<number, Expression> = new Map();
  /** From offset `from` of the input on, the file's offsets are greater by `shift`. */
  private readonly shifts: { from: number; shift: number }[];

  constructor(
    readonly file: SourceFile,
    readonly text: string,
    tokens: readonly Token[],
  ) {
    let copied = tokens[0].start;
    let input = "";
    this.shifts = [{ from: 0, shift: copied }];
    for (const token of tokens) {
      const swap = token.start < copied ? undefined : this.standIn(token);
      if (!swap) continue;
      input += text.slice(copied, token.start) + swap.text;
      copied = swap.end;
      this.shifts.push({ from: input.length, shift: copied - input.length });
    }
    this.input = input + text.slice(copied, tokens[tokens.length - 1].end);
  }

  offsetInFile(offset: number): number {
    let low = 0;
    let high = this.shifts.length - 1;
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (this.shifts[middle].from <= offset) low = middle;
      else high = middle - 1;
    }
    return offset + this.shifts[low].shift;
  }

  span(start: number, end: number): Span {
    return { file: this.file, start: this.offsetInFile(start), end: this.offsetInFile(end) };
  }

  private standIn({ kind, start, end }: Token): { text: string; end: number } | undefined {
    const text = STAND_INS[kind];
    if (text) return end - start > LONG ? { text, end } : undefined;
    if (this.text[start] !== "[" && this.text[start] !== "{") return undefined;
    const collection = new Scanner(this.file, this.text).termAt(start);
    // Two items in square brackets may be an interval.
    if (!collection || !("items" in collection) || collection.items.length === 2) return undefined;
    if (collection.span.end - start <= LONG) return undefined;
    this.collections.set(start, collection);
    return { text: "[]", end: collection.span.end };
  }
}
