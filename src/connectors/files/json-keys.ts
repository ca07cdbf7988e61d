import { warning } from "../../core/diagnostic.js";
import type { Members } from "../../core/json.js";
import { columnNamed, missingColumn } from "../column-match.js";
import type { Cell } from "../connector.js";
import { mayHold } from "../reading/column-paths.js";
import { shown } from "../wording.js";
import type { TableSource } from "./table/table-finder.js";

/** A row of a file, and its line. */
export type JsonRow = readonly [Members, number];

/** Gives the keys of a file's objects their columns, in order of first appearance, through all the part files. */
export class KeyedColumns {
  readonly names: string[];
  private readonly columnOfKey: Map<string, number> = new Map();
  /** The `@mapping` names that no object has had so far. */
  private readonly unseen: Set<string> = new Set();
  private warned: boolean = false;

  /** `leading` are the first rows, which are all the rows if `isWhole`. */
  constructor(
    private readonly source: TableSource,
    leading: readonly JsonRow[],
    isWhole: boolean,
  ) {
    const { mappedNames, earlierColumns = [] } = source.sink;
    const own = [...new Set(leading.flatMap(([{ keys }]) => keys ?? []))];
    const earlier = earlierColumns.flatMap(({ name }) => name ?? []);
    const fresh = earlier.length === 0 ? own : own.filter((key) => columnNamed(earlier, key) < 0);
    // A part that shares no key with the others can only be matched by position.
    this.names = fresh.length < own.length || own.length === 0 ? [...earlier, ...fresh] : own;
    this.doubtOrder(leading, this.names.length - fresh.length);
    const missing = mappedNames.filter((name) => !mayHold(this.names, name));
    const awaited = new Set(missing.map((name) => name.split(".")[0]));
    for (const name of !isWhole && missing.length < mappedNames.length ? awaited : []) {
      this.unseen.add(name);
      this.names.push(name);
    }
  }

  /** A key that an object lacks is a missing value. */
  cellsOf(keys: readonly string[], values: readonly Cell[], line: number): Cell[] {
    const { names } = this;
    const row = new Array<Cell>(names.length).fill(null);
    for (let at = 0; at < keys.length; at++) {
      const inPlace = keys[at] === names[at] && this.unseen.size === 0;
      const column = inPlace ? at : (this.columnOfKey.get(keys[at]) ?? this.findColumn(keys[at], line));
      if (column >= 0) row[column] = values[at];
    }
    return row;
  }

  /** Throws if no object had one of the mapped keys. */
  end(): void {
    const { label, location } = this.source;
    const names = this.names.filter((name) => !this.unseen.has(name));
    for (const name of this.unseen) throw missingColumn({ label, names, span: location.span }, name);
  }

  /** The first object may lack a key, which then takes a later position than the file's author had in mind. */
  private doubtOrder(rows: readonly JsonRow[], known: number): void {
    const seen = new Set(this.names.slice(0, known));
    for (const [{ keys = [] }, line] of rows) {
      const first = keys.findIndex((key) => !seen.has(key));
      if (first < 0) continue;
      const later = keys.slice(first).find((key) => seen.has(key));
      if (later !== undefined && this.names.includes(keys[first])) {
        const message = `the key ${shown(keys[first])} stands before ${shown(later)} here, and is new, so its position is after it`;
        this.warn("key-order", message, line);
      }
      for (const key of keys) seen.add(key);
    }
  }

  private findColumn(key: string, line: number): number {
    const column = columnNamed(this.names, key);
    if (column < 0) this.warn("unread-columns", `the key ${shown(key)} comes too late to be read`, line);
    this.unseen.delete(this.names[column] ?? "");
    this.columnOfKey.set(key, column);
    return column;
  }

  private warn(code: string, message: string, line: number): void {
    const { label, location, sink, context } = this.source;
    if (this.warned || sink.mappedNames.length >= (sink.arity ?? Infinity)) return;
    this.warned = true;
    const hint = "choose the keys with @mapping";
    context.warn(warning(code, message, { place: { path: label, line }, span: location.span, hint }));
  }
}
