import { TypeInference } from "../../analysis/types/inference.js";
import type { Type } from "../../core/types.js";
import type { DateValue } from "../../core/value.js";
import type { Plan } from "../../plan/plan.js";
import type { Cluster } from "../cluster.js";
import type { SqlScope } from "../sql/formulas.js";
import { LINK_TYPES } from "../sql/merges.js";
import { gathered, newRows, type SqlTable } from "../sql/tables.js";
import { type Segment, type SparkRelation, SparkRelations } from "./relation.js";

/** The relations of a run and the types of their columns, which is all that writing its SQL needs. */
export class SparkSchema implements SqlScope {
  readonly relations: SparkRelations = new SparkRelations();
  /** Each null that an equality rule has merged, and the value that stands for it. */
  readonly merges: SparkRelation = this.relations.get("merged#");
  /** The endless nulls of earlier chase rounds, which count as constants. */
  readonly settledNulls: SparkRelation = this.relations.get("settled#");
  readonly cyclicSkolems: ReadonlySet<string>;
  readonly hasEndless: boolean;
  readonly inference: TypeInference;

  constructor(
    readonly plan: Plan,
    readonly startedAt: DateValue,
  ) {
    const cyclic = plan.strata.flatMap(({ rules }) => rules.filter((rule) => rule.cyclic));
    this.cyclicSkolems = new Set(cyclic.flatMap((rule) => rule.cyclicSkolems ?? []));
    this.hasEndless = cyclic.length > 0;
    this.merges.widen(LINK_TYPES);
    this.inference = new TypeInference(plan.implemented);
  }

  get replacements(): Type {
    return this.inference.replacements;
  }

  get merged(): SqlTable | undefined {
    return this.merges.all();
  }
}

/** A schema whose relations have their rows on a cluster. */
export class SparkDatabase extends SparkSchema {
  private readonly tables: Set<string> = new Set();
  private serial: number = 0;

  constructor(
    plan: Plan,
    startedAt: DateValue,
    readonly cluster: Cluster,
  ) {
    super(plan, startedAt);
  }

  /** A name for a table that lasts until `dropUnusedTables`, unless a relation holds it by then. */
  freshName(label: string): string {
    const name = `${tableName(label)}_${++this.serial}`;
    this.tables.add(name);
    return name;
  }

  async store(label: string, sql: string, types: readonly Type[]): Promise<Segment> {
    const source = this.freshName(label);
    return { source, types, serial: this.serial, rows: await this.cluster.store(source, sql) };
  }

  /** Adds those rows of the queries that the relation lacks, and gives their number. */
  async insert(relation: SparkRelation, queries: readonly string[]): Promise<number> {
    if (queries.length === 0) return 0;
    return this.append(relation, newRows(queries, relation.all(), relation.key));
  }

  async append(relation: SparkRelation, query: string): Promise<number> {
    const parts = relation.dueForMerging();
    const together = relation.read(parts);
    if (together) {
      const rows = gathered([`SELECT * FROM ${together.source} AS part`], relation.key);
      relation.replace(parts, await this.store(relation.name, `SELECT * FROM ${rows} AS merged`, together.types));
    }
    const segment = await this.store(relation.name, query, relation.types ?? []);
    relation.add(segment);
    return segment.rows;
  }

  /** Frees the tables that no relation holds. */
  async dropUnusedTables(): Promise<void> {
    const held = new Set(this.relations.all().flatMap(({ segments }) => segments.map(({ source }) => source)));
    const unused = [...this.tables].filter((name) => !held.has(name));
    for (const name of unused) this.tables.delete(name);
    if (unused.length > 0) await this.cluster.drop(unused);
  }
}

/** Nothing of a relation's name but letters and digits reaches the SQL. */
export function tableName(label: string): string {
  return label.replace(/[^A-Za-z0-9]+/g, "_").replace(/^(?![A-Za-z])/, "r");
}
