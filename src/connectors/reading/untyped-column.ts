import { parseDate } from "../../core/dates.js";
import type { DateValue, ScalarType } from "../../core/value.js";
import type { Dictionary } from "../../store/dictionary.js";
import { FALSE_ID, isSmallInteger, NONE, TRUE_ID } from "../../store/ids.js";
import { dateByFormat, dateInScope, REMEMBERED_DATES } from "./date-column.js";
import { DoubtfulMarks } from "./doubtful-marks.js";
import { type Encoder, encodeText, type Part, type StagedCells } from "./encode.js";
import { HeldTexts } from "./held-texts.js";
import { MergedNumbers } from "./merged-numbers.js";
import { otherSpellingOf } from "./other-spellings.js";
import { PlainValue } from "./plain-values.js";
import { type Family, familyOf, type Spelling, smallInteger, spellingOf } from "./spelling.js";
import type { TableScope, Witness } from "./table-scope.js";

/** How many cells are looked at to tell a column of text from one of numbers with a stray word. */
export const SAMPLE_CELLS: number = 1000;
/** Tabs and no-break spaces around a number or a date, as a copy from a web page leaves them. */
const ODD_PADDING = /^[\t\u00a0\u202f]*(-?\d(?:.{0,40}\d)?)[\t\u00a0\u202f]*$/;

/** A cell, and whether it is in a first row that could be an undeclared header. */
export interface Example extends Witness {
  readonly mayBeHeader: boolean;
}

/**
 * One position of a predicate whose type is judged from all its cells. Until then a small integer is staged as itself,
 * and whatever else could be a number, a boolean or a date is held as text, outside the dictionary.
 */
export class UntypedColumn {
  /** The type to settle on, once it is judged. */
  type: ScalarType = "string";
  /** The first cell of each spelling. */
  readonly examples: Partial<Record<Spelling, Example>> = {};
  /** Whether a warning has said that it is read as text. */
  isToldOf: boolean = false;
  private readonly sampled: Record<Family, number> = { number: 0, boolean: 0, date: 0, text: 0 };
  private sampleSize: number = 0;
  /** How many of the first text cells are numbers or dates in another spelling. */
  private otherSpellings: number = 0;
  private readonly dates: Map<string, number> = new Map();
  private readonly doubts: (() => void)[] = [];

  constructor(
    readonly predicate: string,
    readonly position: number,
    private readonly dictionary: Dictionary,
  ) {}

  /** The families of its cells, the commonest first. */
  families(): Family[] {
    const seen = Object.keys(this.examples).flatMap((key) => (key === "empty" ? [] : familyOf(key as "int")));
    const weight = (family: Family): number => this.sampled[family] - (family === "text" ? 0.5 : 0);
    return [...new Set(seen)].sort((a, b) => weight(b) - weight(a));
  }

  /** Whether all the sampled text is numbers or dates in another spelling. */
  get isSpeltOtherwise(): boolean {
    return this.otherSpellings > 0 && this.otherSpellings === this.sampled.text;
  }

  /** Warns or throws if the column is one of numbers and one of them could be read in two ways. */
  checkDoubts(): void {
    if (this.type === "double") for (const doubt of this.doubts) doubt();
  }

  part(scope: TableScope, column: number): Part {
    const { dictionary, examples } = this;
    const held = new HeldTexts(dictionary);
    const { nullStrings } = scope;
    const doubts = new DoubtfulMarks(scope, column);
    this.doubts.push(() => doubts.check(examples.int ? "some" : "none"));
    const examine = (text: string): number => {
      const spelling = nullStrings?.has(text) ? "empty" : spellingIn(scope, text, column);
      if (spelling === "empty") return held.hold(text);
      examples[spelling] ??= {
        ...scope.witness(text, column),
        mayBeHeader: scope.mayBeHeader(text),
      };
      if (this.sampleSize < SAMPLE_CELLS) {
        this.sampleSize++;
        if (spelling === "text" && this.otherSpellings === this.sampled.text && otherSpellingOf(text))
          this.otherSpellings++;
        this.sampled[familyOf(spelling)]++;
      }
      if (spelling === "double" && doubts.isWatching) doubts.see(text);
      if (examples.text) return encodeText(dictionary, text, scope.sliced);
      const integer = smallInteger(text);
      return integer === NONE ? held.hold(text) : integer;
    };
    const encode: Encoder = (cell) => {
      if (cell === null) return dictionary.freshNull();
      const text = cell as string;
      if (this.sampleSize < SAMPLE_CELLS) return examine(text);
      if (examples.text) return encodeText(dictionary, text, scope.sliced);
      const integer = smallInteger(text);
      return integer !== NONE && examples.int && !nullStrings?.has(text) ? integer : examine(text);
    };
    const plain = new PlainValue(scope, dictionary);
    const encodeBytes: Part["encodeBytes"] = (bytes, start, end) => {
      if (this.sampleSize < SAMPLE_CELLS || examples.text) return NONE;
      const spelling = plain.read(bytes, start, end);
      if (spelling === undefined || !examples[spelling] || (spelling === "double" && doubts.isWatching)) return NONE;
      return spelling === "int" && isSmallInteger(plain.value) ? plain.value | 0 : held.holdBytes(bytes, start, end);
    };
    const settle = (cells: StagedCells): void => {
      const { type } = this;
      if (type !== "int" && examples.int) this.retypeIntegers(cells);
      const merged = new MergedNumbers(scope, column, scope.table.columns[column].hasQuotedNumbers ?? false);
      held.settle(cells, (bytes, start, end) => {
        const id = type === "double" && merged.isWatching ? NONE : plain.idAs(type, bytes, start, end);
        return id === NONE ? this.settleText(bytes.toString("utf8", start, end), scope, merged) : id;
      });
    };
    return { encode, settle, encodeBytes: scope.hasPlainValues ? encodeBytes : undefined };
  }

  private retypeIntegers({ data, start, end, stride }: StagedCells): void {
    const { dictionary, type } = this;
    for (let at = start; at < end; at += stride) {
      const id = data[at];
      if (!isSmallInteger(id)) continue;
      data[at] = type === "double" ? dictionary.encodeDouble(id) : dictionary.encodeString(String(id));
    }
  }

  private settleText(text: string, scope: TableScope, merged: MergedNumbers): number {
    const { dictionary, type } = this;
    if (type === "string") return encodeText(dictionary, text);
    if (text === "" || text[0] === "\\" || scope.nullStrings?.has(text)) return dictionary.freshNull();
    if (type === "boolean") return /^#?t/i.test(text) ? TRUE_ID : FALSE_ID;
    if (type === "date") return this.settleDate(text.trim(), scope.dateFormat);
    const plain = scope.rewritesNumbers ? scope.withPoint(text.trim()) : text;
    const number = Number(plain);
    if (type === "double") {
      merged.see(plain, number);
      return dictionary.encodeDouble(number);
    }
    return Number.isSafeInteger(number) ? dictionary.encodeInteger(number) : dictionary.encode(BigInt(plain));
  }

  private settleDate(text: string, format: string | undefined): number {
    const key = format === undefined ? text : `${format}\n${text}`;
    let id = this.dates.get(key);
    if (id === undefined) {
      const date = (format === undefined ? undefined : dateByFormat(text, format)) ?? parseDate(text);
      id = this.dictionary.encode(date as DateValue);
      if (this.dates.size < REMEMBERED_DATES) this.dates.set(key, id);
    }
    return id;
  }
}

function spellingIn(scope: TableScope, text: string, column: number): Spelling {
  const spelling = spellingOf(scope.rewritesNumbers ? scope.withPoint(text) : text);
  if (spelling !== "text" || text.includes("\n")) return spelling;
  if (scope.dateFormat !== undefined && dateInScope(text, scope, column)) return "date";
  const unpadded = ODD_PADDING.exec(text)?.[1];
  return unpadded === undefined || unpadded === text ? "text" : spellingIn(scope, unpadded, column);
}
