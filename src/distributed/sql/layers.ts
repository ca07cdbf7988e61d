import { NOTHING } from "../../core/types.js";
import { nested, where } from "./text.js";
import type { SqlValue } from "./values.js";

const NAME = /\bt\d+\b/g;
const PLAIN = /^(?:[\w.+-]+|'[^']*')$/;
/** Spark copies a named expression into each filter that uses it, and nested ones would grow exponentially. */
const MAX_INLINED_LENGTH = 3000;

/** A query that grows outwards, so that an expression is written once however often it is used. */
export class Layers {
  /** The named expressions that the next layer adds. */
  private pending: Map<string, string> = new Map();
  private readonly inlinedLengths: Map<string, number> = new Map();

  /** `source` is a table, or a query in brackets. */
  constructor(private source: string) {}

  /** The same value, as a column. */
  bind(value: SqlValue): SqlValue {
    return value.type === NOTHING ? value : { ...value, sql: this.name(value.sql) };
  }

  name(sql: string): string {
    if (PLAIN.test(sql)) return sql;
    const used = sql.match(NAME) ?? [];
    const length = used.reduce((sum, name) => sum + (this.inlinedLengths.get(name) ?? 0), sql.length);
    // Nothing is moved through a generator.
    if (length > MAX_INLINED_LENGTH) return this.explode(`array(${sql})`);
    if (used.some((name) => this.pending.has(name))) this.close();
    const name = this.freshName(length);
    this.pending.set(name, sql);
    return name;
  }

  /** A column of a window function or an aggregate, which Spark never copies. */
  nameWindow(sql: string): string {
    const name = this.name(sql);
    this.inlinedLengths.set(name, 0);
    return name;
  }

  /** A column with each element of an array, in a row of its own. */
  explode(array: string): string {
    const name = this.freshName(0);
    this.source = nested(this.select(`*, explode(${array}) AS ${name}`));
    return name;
  }

  /** Keeps the rows for which `table`, called `other`, has no row that meets the condition. */
  exclude(table: string, condition: string, isSmall: boolean): void {
    this.source = nested(`${this.select(`${hint(isSmall)}*`)}\nANTI JOIN ${table} AS other ON ${condition}`);
  }

  /** A column with `column` of the row of `table` whose first column is `key`, or with NULL if there is none. */
  lookUp(table: string, key: string, column: string, isSmall: boolean): string {
    const name = this.freshName(0);
    const keyed = nested(`SELECT c0 AS found_key, ${column} AS found FROM ${table} AS looked_up`);
    const list = `${hint(isSmall)}layer.*, other.found AS ${name}`;
    this.source = nested(`${this.select(list)}\nLEFT JOIN ${keyed} AS other ON other.found_key = ${key}`);
    return name;
  }

  select(list: string, conditions: readonly string[] = []): string {
    this.close();
    return `SELECT ${list}\nFROM ${this.source} AS layer${where(conditions)}`;
  }

  private close(): void {
    if (this.pending.size === 0) return;
    const added = [...this.pending].map(([name, sql]) => `${sql} AS ${name}`);
    this.pending = new Map();
    this.source = nested(this.select(["*", ...added].join(",\n  ")));
  }

  private freshName(inlinedLength: number): string {
    const name = `t${this.inlinedLengths.size}`;
    this.inlinedLengths.set(name, inlinedLength);
    return name;
  }
}

function hint(isSmall: boolean): string {
  return isSmall ? "/*+ BROADCAST(other) */ " : "";
}
