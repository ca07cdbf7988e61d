import type { Invention } from "../../plan/plan.js";
import type { Dictionary } from "../../store/dictionary.js";
import { FIRST_NULL, isNullId } from "../../store/ids.js";
import { StoredRelation } from "../../store/internal/stored-relation.js";
import { EMPTY, grown } from "../../store/memory.js";

/** The age of a null from which generations are counted. */
export const FIRST_AGE: number = 1;

/** The labelled nulls of a run: where they came from, which are endless, and which have been merged. */
export class Nulls {
  readonly tables: Map<string, SkolemTable> = new Map();
  /** Nulls that were merged into another value, and that facts may still hold. */
  readonly justMerged: number[] = [];
  /** By label, the id that a null was merged into, XOR its own: 0 for a null that still stands for itself. */
  private links: Int32Array = EMPTY;
  /** By label, how many other nulls stand behind this one. */
  private followers: Int32Array = EMPTY;
  /** By label, up to the last endless null. */
  private ages: Int32Array = EMPTY;

  constructor(readonly dictionary: Dictionary) {}

  /** The table that gives `width` nulls for each tuple of `arity` values. */
  table(name: string, arity: number, width: number = 1): SkolemTable {
    const key = `${name}/${arity}`;
    let table = this.tables.get(key);
    if (!table) {
      table = new SkolemTable(this, new StoredRelation(key, arity), width);
      this.tables.set(key, table);
    }
    return table;
  }

  /** The table of an existential rule. */
  tableOfRule(origin: number, { frontier, variables }: Invention): SkolemTable {
    return this.table(`rule ${origin}`, frontier.length, variables.length);
  }

  /**
   * 0 unless the value is an endless null: one that a cyclic rule made, or that was made from such a null. A cyclic rule
   * gives its nulls one more than the newest null of its trigger has, and at least `FIRST_AGE` + 1.
   */
  ageOf(id: number): number {
    const label = id - FIRST_NULL;
    return isNullId(id) && label < this.ages.length ? this.ages[label] : 0;
  }

  setAge(id: number, age: number): void {
    const label = id - FIRST_NULL;
    if (label >= this.ages.length) this.ages = grown(this.ages, label + 1);
    this.ages[label] = age;
  }

  /** The endless null among these values that was made last, or 0, which is no null. */
  newestOf(ids: Int32Array): number {
    let newest = 0;
    for (let at = 0; at < ids.length; at++) {
      if ((newest === 0 || ids[at] > newest) && this.ageOf(ids[at]) > 0) newest = ids[at];
    }
    return newest;
  }

  /** The value that an id stands for after all the merges so far. */
  resolve(id: number): number {
    const links = this.links;
    let current = id;
    while (isNullId(current) && current - FIRST_NULL < links.length && links[current - FIRST_NULL] !== 0) {
      current ^= links[current - FIRST_NULL];
    }
    return current;
  }

  /** For when the constants that nulls were merged into get other ids. */
  renameConstants(renamed: (id: number) => number): void {
    const { links } = this;
    for (let label = 0; label < links.length; label++) {
      const id = FIRST_NULL + label;
      if (links[label] !== 0) links[label] = id ^ renamed(id ^ links[label]);
    }
  }

  /** Merges two values. False if they are different constants. */
  equate(left: number, right: number): boolean {
    if (left === right) return true;
    const a = this.resolve(left);
    const b = this.resolve(right);
    if (a === b) return true;
    if (!isNullId(a) && !isNullId(b)) return false;
    if (this.links.length < this.dictionary.nullCount) {
      this.links = grown(this.links, this.dictionary.nullCount);
      this.followers = grown(this.followers, this.dictionary.nullCount);
    }
    // The smaller class moves, so that a fact is rewritten only a logarithmic number of times.
    const keepsA = !isNullId(a) || (isNullId(b) && this.followers[a - FIRST_NULL] >= this.followers[b - FIRST_NULL]);
    const kept = keepsA ? a : b;
    const merged = keepsA ? b : a;
    this.links[merged - FIRST_NULL] = merged ^ kept;
    if (isNullId(kept)) this.followers[kept - FIRST_NULL] += this.followers[merged - FIRST_NULL] + 1;
    this.justMerged.push(merged);
    return true;
  }
}

/** Gives the same nulls for the same arguments: those of an existential rule, a Skolem term or a function on a null. */
export class SkolemTable {
  /** For each row of `args`, the first of its nulls. */
  firsts: Int32Array = EMPTY;
  /** For a function on a null: its result, once merges have left no null among the arguments. */
  compute: ((args: Int32Array) => number) | undefined;
  /** Set while all the arguments that come are known to be new, and need no look-up. */
  getsOnlyNew: boolean = false;

  constructor(
    private readonly nulls: Nulls,
    readonly args: StoredRelation,
    readonly width: number,
  ) {}

  get taken(): number {
    return this.args.count;
  }

  /** The first null for the arguments in `args.key`. */
  invent(cyclic: boolean): number {
    const row = this.args.count;
    if (this.getsOnlyNew) this.args.append();
    else {
      const found = this.args.intern();
      if (found < row) return this.firsts[found];
    }
    const { nulls } = this;
    const first = nulls.dictionary.freshNull(this.width);
    this.setFirst(row, first);
    const inherited = nulls.ageOf(nulls.newestOf(this.args.key));
    const age = cyclic ? Math.max(inherited, FIRST_AGE) + 1 : inherited;
    if (age > 0) for (let at = 0; at < this.width; at++) nulls.setAge(first + at, age);
    return first;
  }

  setFirst(row: number, first: number): void {
    if (row >= this.firsts.length) this.firsts = grown(this.firsts, row + 1);
    this.firsts[row] = first;
  }
}
