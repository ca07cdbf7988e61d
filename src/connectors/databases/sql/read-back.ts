// A value that was read may lack digits or a spelling that the table has, and then no SQL finds its row again. So the
// rows are read once more, decoded as reading does, and compared with the facts here.
import { isDecimal, isNull, type Value } from "../../../core/value.js";
import { Dictionary } from "../../../store/dictionary.js";
import { NONE } from "../../../store/ids.js";
import { allocate } from "../../../store/memory.js";
import { TupleTable } from "../../../store/tuple-table.js";
import type { Target } from "../../connector.js";
import { anyNull, keyText } from "../key-text.js";
import { type Codec, type RawCell, rawOf, type Stored } from "./codecs.js";
import type { StoredRows } from "./dialect.js";
import { memoised, type WrittenColumn } from "./stored-rows.js";

type RawRow = readonly (RawCell | null)[];

/** Numbers the values that the facts have in one column. A stored value gets the number of the one that it reads as. */
class ValueNumbers {
  private readonly texts = new Dictionary();
  private hasExactValues: boolean = false;

  constructor(private readonly codec: Codec) {}

  ofFact(value: Value): number {
    const stored = isNull(value) ? undefined : this.codec.encode(value);
    if (stored === undefined) return this.texts.encodeString(keyText(value));
    const raw = rawOf(stored);
    if (!this.isExact(value, raw)) return this.texts.encodeString(this.textOf(raw) ?? keyText(value));
    this.hasExactValues = true;
    return this.texts.encodeString(`=${this.codec.digits?.(raw)}`);
  }

  /** `NONE` if no fact has the value. */
  ofStored(raw: RawCell | null): number {
    const exact = this.hasExactValues && raw !== null ? this.texts.findString(`=${this.codec.digits?.(raw)}`) : NONE;
    if (exact !== NONE) return exact;
    const text = this.textOf(raw);
    return text === undefined ? NONE : this.texts.findString(text);
  }

  /** Whether the value cannot have lost digits in reading, and so stands only for the stored value with the same ones. */
  private isExact(value: Value, raw: RawCell): boolean {
    const { digits } = this.codec;
    if (!digits) return false;
    if (typeof value === "bigint" || isDecimal(value)) return true;
    const read = typeof value === "string" ? this.read(raw) : undefined;
    return read !== undefined && digits(rawOf(read)) !== digits(raw);
  }

  private textOf(raw: RawCell | null): string | undefined {
    const value = this.read(raw);
    return value === undefined ? undefined : keyText(value);
  }

  private read(raw: RawCell | null): Value | undefined {
    const cell = raw === null ? null : this.codec.decode(raw, anyNull);
    if (cell === null || (cell === undefined && raw === "")) return anyNull();
    return cell !== undefined && this.codec.type === "untyped" ? Number(cell) : cell;
  }
}

export interface ReadBackRequest {
  readonly target: Target;
  /** The numbers of the facts. */
  readonly facts: readonly number[];
  /** The keys, then the others. */
  readonly columns: readonly WrittenColumn[];
  readonly keyCount: number;
  /** Where in `columns` those are whose stored values go at the end of each found row, to tell rows with one key apart. */
  readonly guards: readonly number[];
  /** Whether facts that differ only in their nulls need a row each. */
  readonly needsRowEach: boolean;
}

interface Match {
  readonly key: number;
  readonly tuple: number;
  /** Whether some fact was still without a row. */
  readonly wasLacking: boolean;
}

/** Takes the rows of a table, and gives the facts that they hold in the table's own spelling. */
export class ReadBack {
  /** A fact whose key was read from stored keys that differ. */
  factOfSeveralKeys: number | undefined;
  /** A fact that shares its key with another, where a row needs the values of one of them. */
  ambiguousFact: number | undefined;
  private readonly numbers: readonly ValueNumbers[];
  /** The distinct facts and their distinct keys, as numbers of values. */
  private readonly tuples: TupleTable;
  private readonly keys: TupleTable;
  private readonly tupleOfFact: Int32Array;
  /** How many facts of each tuple have no row yet. */
  private readonly lacking: Int32Array;
  /** For each key, where in `facts` it first stands, and whether other tuples have it too. */
  private readonly firstOfKey: number[] = [];
  private readonly isShared: Uint8Array;
  private readonly storedKeys: TupleTable;
  private readonly isKeyFound: Uint8Array;
  private readonly found: TupleTable;

  constructor(private readonly request: ReadBackRequest) {
    const { target, facts, columns, keyCount, guards } = request;
    const { rows, dictionary } = target;
    this.numbers = columns.map(({ codec }) => new ValueNumbers(codec));
    this.tuples = new TupleTable(columns.length);
    this.keys = new TupleTable(keyCount);
    this.storedKeys = new TupleTable(keyCount);
    this.found = new TupleTable(columns.length + guards.length);
    this.tupleOfFact = allocate(facts.length);
    this.lacking = new Int32Array(facts.length);
    this.isShared = new Uint8Array(facts.length);
    this.isKeyFound = new Uint8Array(facts.length);
    const numberOf = this.numbers.map((numbers) => memoised(dictionary, (id) => numbers.ofFact(dictionary.decode(id))));
    for (const [at, fact] of facts.entries()) {
      for (let column = 0; column < columns.length; column++) {
        this.tuples.key[column] = numberOf[column](rows.data[fact * rows.arity + columns[column].position]);
      }
      const tuple = this.tuples.intern();
      this.tupleOfFact[at] = tuple;
      this.lacking[tuple]++;
      const key = this.loadKey().intern();
      this.firstOfKey[key] ??= at;
      if (this.tupleOfFact[this.firstOfKey[key]] !== tuple) this.isShared[key] = 1;
    }
  }

  /** Notes that the table has a row. Undefined if no fact has its key. */
  mark(row: RawRow): Match | undefined {
    const { tuples, numbers, lacking } = this;
    for (let column = 0; column < numbers.length; column++) tuples.key[column] = numbers[column].ofStored(row[column]);
    const key = this.loadKey().find();
    if (key < 0) return undefined;
    let tuple = tuples.find();
    if (tuple < 0) {
      if (this.isShared[key]) this.ambiguousFact ??= this.request.facts[this.firstOfKey[key]];
      tuple = this.tupleOfFact[this.firstOfKey[key]];
    }
    const wasLacking = lacking[tuple] > 0;
    lacking[tuple] = this.request.needsRowEach ? Math.max(0, lacking[tuple] - 1) : 0;
    return { key, tuple, wasLacking };
  }

  /** Notes a row, and keeps it with the values of its fact. `storedAt` gives its cells in the form to store. */
  keep(row: RawRow, storedAt: (column: number) => Stored): void {
    const match = this.mark(row);
    if (!match) return;
    const { key, tuple, wasLacking } = match;
    const { target, facts, columns, guards } = this.request;
    const { found, tuples } = this;
    const { rows, dictionary } = target;
    const fact = facts[this.firstOfKey[key]];
    for (const [column, { position, convert }] of columns.entries()) {
      const isUnchanged = tuples.key[column] === tuples.data[tuple * tuples.arity + column];
      found.key[column] = isUnchanged
        ? dictionary.encode(storedAt(column))
        : convert(rows.data[fact * rows.arity + position]);
    }
    for (const [at, column] of guards.entries()) found.key[columns.length + at] = dictionary.encode(storedAt(column));
    if (wasLacking || found.find() < 0) found.append();
    this.noteStoredKey(key, fact);
  }

  /** The rows that were kept. */
  foundRows(): StoredRows {
    const { arity, count, data } = this.found;
    return { arity, count, data, dictionary: this.request.target.dictionary };
  }

  /** The numbers of the facts that no row holds. It is asked once, after the last row. */
  otherFacts(): number[] {
    return this.request.facts.filter((_fact, at) => this.lacking[this.tupleOfFact[at]]-- > 0);
  }

  private loadKey(): TupleTable {
    const { keys, tuples } = this;
    for (let column = 0; column < keys.arity; column++) keys.key[column] = tuples.key[column];
    return keys;
  }

  private noteStoredKey(key: number, fact: number): void {
    const { storedKeys } = this;
    const known = storedKeys.count;
    storedKeys.key.set(this.found.key.subarray(0, storedKeys.arity));
    if (storedKeys.intern() < known) return;
    if (this.isKeyFound[key]) this.factOfSeveralKeys ??= fact;
    this.isKeyFound[key] = 1;
  }
}
