import { setImmediate as nextTurn } from "node:timers/promises";
import { counted } from "../core/counts.js";
import { ExitCode, failure } from "../core/diagnostic.js";
import { isNull } from "../core/value.js";
import { BATCH_ROWS, type Batch, batchesOf, valuesOf } from "../runtime/library/batch.js";
import type { PackedTable, PredicateInfo } from "../runtime/library/describe.js";
import { unknownPredicate, wrongArity } from "../runtime/library/names.js";
import { Dictionary } from "../store/dictionary.js";
import { FIRST_INTERNED, isSmallInteger } from "../store/ids.js";
import { TupleTable } from "../store/tuple-table.js";
import { badArgument, throwIfAborted } from "./options.js";
import { type ColumnType, fromPlain, type Schema, toPlain, type Value } from "./values.js";

export type Rows<Row> = Iterable<Row> | AsyncIterable<Row>;

interface Packing {
  readonly signal?: AbortSignal;
  /** A null can be looked for, but only a rule or a source makes one. */
  readonly allowsNulls?: boolean;
}

/** A program's predicates and their types. It checks and converts the rows that go in and out. */
export class Catalogue {
  readonly predicates: ReadonlyMap<string, PredicateInfo>;
  private readonly declared: ReadonlyMap<string, readonly ColumnType[]>;

  constructor(predicates: readonly PredicateInfo[], schema: Schema) {
    const found = new Map(predicates.map((predicate) => [predicate.name, predicate]));
    this.predicates = found;
    this.declared = new Map(Object.entries(schema));
    for (const [name, types] of this.declared) {
      const predicate = this.get(name);
      const arity = predicate.columns?.length ?? types.length;
      if (arity !== types.length) throw wrongArity(name, arity, types.length);
      const columns = types.map((type, at) => ({
        name: predicate.columns?.[at].name ?? `${name}_${at}`,
        type: type === "bigint" ? "int" : type,
      }));
      found.set(name, { ...predicate, columns });
    }
  }

  get(name: string): PredicateInfo {
    const predicate = this.predicates.get(name);
    if (!predicate) throw unknownPredicate(String(name), this.predicates.keys());
    return predicate;
  }

  /** Checks all the rows, and lets the event loop turn between batches. */
  async pack(name: string, rows: Rows<unknown>, { signal, allowsNulls }: Packing): Promise<Batch[]> {
    const isSync = typeof rows === "object" && rows !== null && Symbol.iterator in rows;
    if (!isSync && !(Symbol.asyncIterator in Object(rows))) {
      throw badArgument(`the facts of ${name} must be an array or an iterable of rows`);
    }
    const packer = new Packer(this.get(name), allowsNulls);
    const pause = async (): Promise<void> => {
      await nextTurn();
      throwIfAborted(signal);
    };
    if (isSync) {
      for (const row of rows) if (packer.add(row)) await pause();
    } else {
      for await (const row of rows) {
        throwIfAborted(signal);
        if (packer.add(row)) await pause();
      }
    }
    return packer.finish();
  }

  /** Refuses facts that could not be read back with their declared types. */
  async check(batches: readonly Batch[]): Promise<void> {
    for (const batch of batches) {
      const types = this.declared.get(batch.predicate);
      if (!types) continue;
      unpackBatch(batch, types);
      if (batch.count === BATCH_ROWS) await nextTurn();
    }
  }

  /** Gives a table's rows a batch at a time. They must have the declared types, if the table is a predicate's. */
  async *unpack<Row = Value[]>(table: PackedTable, isPredicate: boolean, signal?: AbortSignal): AsyncGenerator<Row[]> {
    const types = isPredicate ? this.declared.get(table.name) : undefined;
    for (const [at, batch] of table.batches.entries()) {
      if (at > 0) await nextTurn();
      throwIfAborted(signal);
      if (types && !table.hasIntervals && types.length !== batch.arity)
        throw wrongArity(table.name, batch.arity, types.length);
      yield unpackBatch(batch, types) as Row[];
    }
  }

  async factsOf<Row>(table: PackedTable, signal?: AbortSignal): Promise<Row[]> {
    const all: Row[] = [];
    for await (const rows of this.unpack<Row>(table, true, signal)) all.push(...rows);
    return all;
  }
}

class Packer {
  private readonly batches: Batch[] = [];
  private dictionary: Dictionary = new Dictionary();
  private table: TupleTable | undefined;
  private rows: number = 0;

  constructor(
    private readonly predicate: PredicateInfo,
    private readonly allowsNulls: boolean = false,
  ) {}

  /** True if the row completed a batch. */
  add(row: unknown): boolean {
    const { name, columns } = this.predicate;
    const place = (): string => `row ${this.rows + 1} of ${name}`;
    if (!Array.isArray(row)) {
      throw failure(ExitCode.data, "bad-row", `${place()} is no array`, { hint: "one fact is written as [[1, 2]]" });
    }
    this.table ??= new TupleTable(columns?.length ?? row.length);
    const { arity, key } = this.table;
    if (row.length !== arity) {
      throw failure(
        ExitCode.data,
        "bad-row",
        `${place()} has ${counted(row.length, "value")}, and ${name} has ${arity}`,
      );
    }
    for (let column = 0; column < arity; column++) {
      const where = (): string => `column ${column + 1} in ${place()}`;
      const value = toPlain(row[column], columns?.[column].type ?? "any", where);
      if (isNull(value) && !this.allowsNulls) {
        throw failure(
          ExitCode.data,
          "bad-value",
          `${where()} is a labelled null, which only a rule or a source can make`,
        );
      }
      key[column] = this.dictionary.encode(value);
    }
    this.table.append();
    if (++this.rows % BATCH_ROWS !== 0) return false;
    this.finish();
    return true;
  }

  finish(): Batch[] {
    if (this.table) this.batches.push(...batchesOf(this.predicate.name, this.table, this.dictionary));
    this.table?.clear();
    this.dictionary = new Dictionary();
    return this.batches;
  }
}

function unpackBatch(batch: Batch, types: readonly ColumnType[] | undefined): Value[][] {
  const { predicate, arity, count, data } = batch;
  const interned = valuesOf(batch);
  const unnamed = new Dictionary();
  const valueAt = (row: number, column: number): Value => {
    const id = data[row * arity + column];
    const type = types?.[column] ?? "any";
    if (isSmallInteger(id) && (type === "any" || type === "int")) return id;
    const plain = id >= FIRST_INTERNED ? interned[id - FIRST_INTERNED] : unnamed.decode(id);
    return fromPlain(plain, type, () => `column ${column + 1} of a fact of ${predicate}`);
  };
  const rows: Value[][] = [];
  for (let row = 0; row < count; row++) {
    const values = new Array<Value>(arity);
    for (let column = 0; column < arity; column++) values[column] = valueAt(row, column);
    rows.push(values);
  }
  return rows;
}
