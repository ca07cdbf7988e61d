import { longDecimal } from "./decimal.js";
import { MAX_NESTING, MAX_TEXT_LENGTH } from "./limits.js";
import { ownCopy } from "./strings.js";
import { fitsInteger, listOf, structOf, type Value } from "./value.js";

/** `null` is JSON's own. */
type Cell = Value | null;

/** Thrown when the text so far ends inside what was being read. */
export const UNFINISHED: unique symbol = Symbol("unfinished");

export class JsonFault {
  constructor(
    readonly message: string,
    readonly offset: number,
    readonly isLimit: boolean = false,
    readonly hint?: string,
  ) {}
}

/** The members of an array or an object, in their order. */
export interface Members {
  readonly keys?: string[];
  readonly cells: Cell[];
}

const SHOWN_LENGTH = 60;
const NUMBER = /-?(?:0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?(?![\w.+-])/y;
const WORD = /[\w.+-]+|./suy;
const LITERALS: ReadonlyMap<string, Cell> = new Map([
  ["true", true],
  ["false", false],
  ["null", null],
]);

function quoted(text: string): string {
  return JSON.stringify(text.length > SHOWN_LENGTH ? `${text.slice(0, SHOWN_LENGTH)}…` : text);
}

/** The one value that a text spells. It throws a `JsonFault`. */
export function parseJson(text: string, freshNull: () => Value, isExact: boolean = false): Cell {
  const cursor = new JsonCursor(freshNull, isExact);
  cursor.text = text;
  cursor.complete = true;
  const value = cursor.value(0);
  if (cursor.peek() !== "") throw cursor.unexpected("the end of the text");
  return value;
}

/** Reads JSON values from a window of text. `JSON.parse` would round wide integers, and take 1.0 for 1. */
export class JsonCursor {
  text: string = "";
  at: number = 0;
  /** Whether no more text will come. */
  complete: boolean = false;

  /** With `isExact`, a number that a double would round is a decimal. */
  constructor(
    private readonly freshNull: () => Value,
    private readonly isExact: boolean = false,
  ) {}

  /** The next character that is not white space; empty at the end of the file. */
  peek(): string {
    const { text } = this;
    while (this.at < text.length && text.charCodeAt(this.at) <= 32) this.at++;
    if (this.at < text.length) return text[this.at];
    if (!this.complete) throw UNFINISHED;
    return "";
  }

  skip(character: string): boolean {
    const found = this.peek() === character;
    if (found) this.at++;
    return found;
  }

  unexpected(wanted: string): JsonFault {
    if (this.peek() === "") return new JsonFault(`the text ends where JSON needs ${wanted}`, this.at);
    return new JsonFault(`JSON needs ${wanted} here, not ${quoted(this.word())}`, this.at);
  }

  /** A row: the members of an array or an object, or else one plain value. */
  members(depth: number = 0): Members {
    const opener = this.peek();
    if (opener !== "[" && opener !== "{") return { cells: [this.scalar()] };
    if (depth > MAX_NESTING)
      throw new JsonFault(`values are nested deeper than the limit of ${MAX_NESTING}`, this.at, true);
    this.at++;
    const closer = opener === "[" ? "]" : "}";
    const keys: string[] | undefined = opener === "{" ? [] : undefined;
    const cells: Cell[] = [];
    if (this.skip(closer)) return { keys, cells };
    do {
      keys?.push(this.key());
      cells.push(this.value(depth + 1));
    } while (this.skip(","));
    if (!this.skip(closer)) throw this.unexpected(`"," or "${closer}"`);
    return { keys, cells };
  }

  /** The name of a member, and its colon. */
  key(): string {
    if (this.peek() !== '"') throw this.unexpected("a name in double quotes");
    const key = this.string();
    if (!this.skip(":")) throw this.unexpected('":"');
    return key;
  }

  value(depth: number): Cell {
    const opener = this.peek();
    if (opener !== "[" && opener !== "{") return this.scalar();
    const { keys, cells } = this.members(depth);
    const items = cells.map((cell) => (typeof cell === "string" ? ownCopy(cell) : (cell ?? this.freshNull())));
    return keys ? structOf(keys.map((key, at) => [ownCopy(key), items[at]])) : listOf(items);
  }

  private scalar(): Cell {
    if (this.peek() === '"') return this.string();
    NUMBER.lastIndex = this.at;
    const number = NUMBER.exec(this.text);
    if (number && (NUMBER.lastIndex < this.text.length || this.complete)) return this.number(number);
    const word = this.word();
    const literal = LITERALS.get(word);
    if (literal === undefined) throw this.unexpected("a value");
    this.at += word.length;
    return literal;
  }

  private number([text, fraction, exponent]: RegExpExecArray): Cell {
    const whole = fraction === undefined && exponent === undefined;
    const value = whole && text.length <= 20 ? BigInt(text) : Number(text);
    const fits = whole ? typeof value === "bigint" && fitsInteger(value) : Number.isFinite(value);
    const exact = this.isExact && !(whole && fits) ? longDecimal(text) : undefined;
    if (!fits && !exact) throw new JsonFault(`the number ${quoted(text)} does not fit in 64 bits`, this.at);
    this.at += text.length;
    return exact ?? value;
  }

  private word(): string {
    WORD.lastIndex = this.at;
    const word = WORD.exec(this.text)?.[0] ?? "";
    if (this.at + word.length === this.text.length && !this.complete) throw UNFINISHED;
    return word;
  }

  private string(): string {
    const { text, at: start } = this;
    let escaped = false;
    let end = start + 1;
    for (; end < text.length; end++) {
      const code = text.charCodeAt(end);
      if (code === 34 || code === 10) break;
      if (code !== 92) continue;
      escaped = true;
      end++;
    }
    if (end - start > MAX_TEXT_LENGTH) throw new JsonFault("a string is longer than the limit of 64 MB", start, true);
    if (end >= text.length && !this.complete) throw UNFINISHED;
    if (text[end] !== '"') throw new JsonFault("a quote opens here and is not closed on its line", start);
    this.at = end + 1;
    try {
      return escaped ? JSON.parse(text.slice(start, end + 1)) : text.slice(start + 1, end);
    } catch {
      throw new JsonFault("this string has a backslash or a control character that JSON does not allow", start);
    }
  }
}
