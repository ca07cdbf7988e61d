import { Dictionary } from "./dictionary.js";
import { Relation } from "./relation.js";
import type { Rows } from "./rows.js";

/** By predicate. */
export type ColumnNames = Map<string, readonly (string | undefined)[]>;

/** Every relation of a run, and the dictionary of their values. */
export class Database {
  /** What the header of a predicate's first source calls its columns. */
  sourceColumns: ColumnNames = new Map();
  /** What the first SQL query that filled a predicate calls them. */
  queryColumns: ColumnNames = new Map();
  private readonly relations: Map<string, Relation> = new Map();
  /** Rows that shards produced. They are copied into their relation only if somebody needs it in one piece. */
  private readonly loose: Map<string, Rows[]> = new Map();

  constructor(readonly dictionary: Dictionary = new Dictionary()) {}

  /** The relation of a predicate, made empty if there is none. */
  relation(name: string, arity: number): Relation {
    let relation = this.find(name);
    if (!relation) {
      relation = new Relation(name, arity);
      this.relations.set(name, relation);
    }
    return relation;
  }

  find(name: string): Relation | undefined {
    const relation = this.relations.get(name);
    const segments = this.loose.size === 0 ? undefined : this.loose.get(name);
    if (relation && segments) {
      relation.reserve(this.count(name) - relation.count);
      this.loose.delete(name);
      for (const segment of segments) relation.appendAll(segment);
    }
    return relation;
  }

  count(name: string): number {
    return this.segments(name).reduce((sum, segment) => sum + segment.count, 0);
  }

  /** A predicate's rows in pieces, for a reader that only scans them. */
  segments(name: string): readonly Rows[] {
    const relation = this.relations.get(name);
    return relation ? [relation, ...(this.loose.get(name) ?? [])] : [];
  }

  /** Replaces a predicate's rows with segments that have no row in common. */
  replace(name: string, arity: number, segments: Rows[]): void {
    this.loose.delete(name);
    this.relation(name, arity).clear();
    this.loose.set(name, segments);
  }

  /** Makes relations of another database, with the same dictionary, relations of this one too. */
  share(other: Database, names: Iterable<string>): this {
    this.sourceColumns = other.sourceColumns;
    this.queryColumns = other.queryColumns;
    for (const name of names) {
      const relation = other.find(name);
      if (relation) this.relations.set(name, relation);
    }
    return this;
  }

  names(): string[] {
    return [...this.relations.keys()];
  }

  /** Frees what only speeds up look-ups in a relation. */
  dropLookups(name: string): void {
    this.relations.get(name)?.dropLookups();
  }

  drop(name: string): void {
    this.relations.delete(name);
    this.loose.delete(name);
  }
}
