import type { Target } from "../../connector.js";
import { flagOf } from "../../options.js";
import { ambiguousKey, cascadeRefusal, dataFault, labelOf } from "../faults.js";
import { anyNull } from "../key-text.js";
import { INTEGER } from "./codecs.js";
import type { ForeignKey, Stage, StagedColumn, Table } from "./dialect.js";
import type { Facts } from "./facts.js";
import { type Stages, stagedNames } from "./stages.js";

/** The names of the tables that the run writes. */
export interface Scope {
  readonly written: ReadonlySet<string>;
  readonly overwritten: ReadonlySet<string>;
}

/** Numbers equal rows, so that a table without a key is left with as many of them as there are facts. */
const COPY: StagedColumn = { name: "", codec: INTEGER, target: "vadalog_copy", staged: "copy", matchesNulls: false };

/**
 * Makes a table hold the facts, and touches no row that is one already. Its three steps are run for all tables in turn:
 * `deleteUnreferenced` children first, `write` parents first, and `deleteRest` children first.
 */
export class Overwrite {
  /** Absent where the table was emptied, and the facts are just added. */
  private stage: Stage | undefined;
  private references: readonly ForeignKey[] = [];
  /** The rows that are no facts, while some of them wait for their children to be written. */
  private obsolete: Stage | undefined;

  /** With `isKeyed`, the keys of the facts are the table's primary key. Else they are all their columns. */
  constructor(
    private readonly stages: Stages,
    private readonly target: Target,
    private readonly table: Table,
    private readonly facts: Facts,
    private readonly isKeyed: boolean,
    private readonly scope: Scope,
  ) {}

  async deleteUnreferenced(): Promise<void> {
    const { stages, table, facts } = this;
    if (!(await stages.exists(table.name))) return;
    this.references = await table.references();
    const candidates = await facts.candidates(true);
    // Unlike TRUNCATE or DROP, DELETE keeps the table's indexes and grants, and lets others read on until the commit.
    if (!candidates && (await this.mayStartAfresh())) return stages.session.execute(`DELETE FROM ${table.name}`);
    const stage = await facts.stageAsStored(candidates);
    this.stage = this.isKeyed ? stage : await this.numberCopies(stage);
    const obsolete = await this.rowsOf(`${this.stage.table} AS t WHERE ${stages.unmatched(this.stage)}`);
    if (!(await stages.exists(obsolete.name))) return;
    if (table.isView) return this.deleteFromView(obsolete);
    const awaited = this.references.filter((key) => table.rowId.length > 0 && this.scope.written.has(key.table));
    await this.refuseCascades(
      obsolete,
      this.references.filter((key) => !awaited.includes(key)),
    );
    if (awaited.length === 0) return this.delete(obsolete);
    this.obsolete = obsolete;
    const joins = awaited.map(({ table: child, columns, referenced }, at) => {
      const distinct = `(SELECT DISTINCT ${this.quoted(columns)} FROM ${child}) AS k${at}`;
      return `LEFT JOIN ${distinct} ON ${this.referring({ columns, referenced }, `k${at}`)}`;
    });
    const unreferenced = awaited.map(({ columns }, at) => `k${at}.${this.quoted(columns)[0]} IS NULL`);
    await this.delete(
      await this.rowsOf(`${stages.joined(obsolete)} ${joins.join(" ")} WHERE ${unreferenced.join(" AND ")}`),
    );
  }

  async write(): Promise<void> {
    const { stages, stage, table, facts } = this;
    if (!stage) return facts.append();
    const changed = await this.changedRows(stage);
    // An updated row may come to refer to a new one. Otherwise, a new one may need a unique value that an update frees.
    const insertsFirst = this.references.some((key) => key.table === table.name);
    if (changed && !insertsFirst) await this.update(changed);
    await stages.insertMissing(stage, table.name, facts.columns);
    if (changed && insertsFirst) await this.update(changed);
  }

  async deleteRest(): Promise<void> {
    if (!this.obsolete) return;
    await this.refuseCascades(this.obsolete, this.references);
    await this.delete(this.obsolete);
  }

  /**
   * Whether to delete every row and add the facts, where that loses nothing. It is quicker if nobody could tell the
   * difference, and the only way for a user who may not make stages.
   */
  private async mayStartAfresh(): Promise<boolean> {
    const { primaryKey, isView, hasHiddenState, columns } = this.table;
    if (this.facts.columns.length < columns.length || this.references.length > 0) return false;
    return (primaryKey.length === 0 && !isView && !hasHiddenState) || !(await this.stages.areAllowed());
  }

  private async numberCopies(stage: Stage): Promise<Stage> {
    const { stages, table } = this;
    const { keys } = stage;
    const number = (cellOf: (key: StagedColumn) => string, order: readonly string[]): string => {
      const partition = keys.map((key) => stages.dialect.exact(key, cellOf(key)));
      return `row_number() OVER (PARTITION BY ${partition}${order.length > 0 ? ` ORDER BY ${order}` : ""})`;
    };
    const ids = this.quoted(table.rowId.map(({ name }) => name));
    const kept = [...new Set([...ids, ...keys.map(({ target }) => target)])].map((name) => `t.${name} AS ${name}`);
    const ofRow = number(
      ({ target }) => `t.${target}`,
      ids.map((id) => `t.${id}`),
    );
    const numbered = `(SELECT ${kept}, ${ofRow} AS ${COPY.target} FROM ${table.name} AS t)`;
    const ofFact = number(({ staged }) => `s.${staged}`, []);
    const select = `SELECT ${stagedNames(keys)}, ${ofFact} AS ${COPY.staged} FROM ${stage.name} AS s`;
    return stages.select({ table: numbered, keys: [...keys, COPY], others: [] }, select);
  }

  /** A stage that picks the rows `t` of a query. Where rows have no id it picks their copies too, and `write` adds those. */
  private rowsOf(from: string): Promise<Stage> {
    const { stages, table } = this;
    const hasIds = table.rowId.length > 0;
    const keys = stages.columnsOf(hasIds ? table.rowId : this.facts.keys, () => !hasIds);
    const list = keys.map(({ target, staged }) => `t.${target} AS ${staged}`);
    return stages.select({ table: table.name, keys, others: [] }, `SELECT ${list} FROM ${from}`);
  }

  private delete(rows: Stage): Promise<void> {
    return this.stages.session.execute(this.stages.dialect.delete(rows));
  }

  /** Which rows lie under those of a view is not known, so the rows that refer to its tables are counted. */
  private async deleteFromView(obsolete: Stage): Promise<void> {
    const guarded = this.references.filter((key) => key.actsOnDelete && this.forbidsCascade(key));
    const counts = async (): Promise<string[]> => {
      const found: string[] = [];
      for (const { table, columns, isHidden } of guarded) {
        if (isHidden) throw cascadeRefusal(this.target.location, `rows of ${table}`);
        found.push(String(await this.stages.firstRow(`SELECT count(${this.quoted(columns)[0]}) AS n FROM ${table}`)));
      }
      return found;
    };
    const before = await counts();
    await this.delete(obsolete);
    const changed = (await counts()).findIndex((count, at) => count !== before[at]);
    if (changed >= 0) throw cascadeRefusal(this.target.location, `rows of ${guarded[changed].table}`);
  }

  private async refuseCascades(obsolete: Stage, references: readonly ForeignKey[]): Promise<void> {
    const { location } = this.target;
    for (const key of references.filter(({ actsOnDelete }) => actsOnDelete)) {
      const holdsFacts = this.scope.overwritten.has(key.table);
      if (!holdsFacts && !this.forbidsCascade(key)) continue;
      const children = key.table === this.table.name ? await this.rowsBesides(obsolete, key) : key.table;
      if (!(await this.isReferenced(this.stages.joined(obsolete), key, children, !holdsFacts))) continue;
      if (!holdsFacts) throw cascadeRefusal(location, `rows of ${key.table}`);
      const message = `facts for ${key.table} refer to rows of the ${labelOf(location)} that are no facts`;
      throw dataFault(
        location,
        "foreign-key",
        message,
        "derive those rows too, or leave out the facts that refer to them",
      );
    }
  }

  private forbidsCascade(key: ForeignKey): boolean {
    return !this.scope.overwritten.has(key.table) && !flagOf(this.target.location, "cascade");
  }

  /** The columns of a table's own foreign key, in the rows that stay. MySQL opens a temporary table once in a query. */
  private async rowsBesides(obsolete: Stage, { columns }: ForeignKey): Promise<string> {
    const twin = await this.stages.select(obsolete, `SELECT ${stagedNames(obsolete.keys)} FROM ${obsolete.name}`);
    return `(SELECT ${this.quoted(columns)} FROM ${this.table.name} AS t WHERE ${this.stages.unmatched(twin)})`;
  }

  /** Whether a row of `children` refers to one of the rows `t`. With `fearsHidden`, any row that we cannot see may. */
  private isReferenced(rows: string, key: ForeignKey, children: string, fearsHidden: boolean): Promise<boolean> {
    if (key.isHidden && fearsHidden) return this.stages.exists(rows);
    return this.stages.exists(`${rows} JOIN ${children} AS k ON ${this.referring(key, "k")}`);
  }

  private referring({ columns, referenced }: Pick<ForeignKey, "columns" | "referenced">, alias: string): string {
    const [own, parents] = [this.quoted(columns), this.quoted(referenced)];
    return own.map((column, at) => `t.${parents[at]} = ${alias}.${column}`).join(" AND ");
  }

  /** The facts whose rows have other values, or undefined if there is none. */
  private async changedRows(stage: Stage): Promise<Stage | undefined> {
    const { stages } = this;
    const { keys, others } = stage;
    if (others.length === 0) return undefined;
    const list = stagedNames([...keys, ...others]).map((name) => `s.${name} AS ${name}`);
    const changed = await stages.select(
      stage,
      `SELECT ${list} FROM ${stages.joined(stage)} WHERE ${stages.differing(others)}`,
    );
    if (!(await stages.exists(changed.name))) return undefined;
    // With two facts for one row, the database would pick either.
    const groups = stagedNames(keys);
    const ofChanged = `${stage.name} WHERE (${groups}) IN (SELECT ${groups} FROM ${changed.name})`;
    const shared = await stages.firstRow(`SELECT ${groups} FROM ${ofChanged} GROUP BY ${groups} HAVING count(*) > 1`);
    if (!shared) return changed;
    const key = shared.map((raw, at) => (raw === null ? null : keys[at].codec.decode(raw, anyNull)) ?? anyNull());
    throw ambiguousKey(this.target.location, key);
  }

  private async update(changed: Stage): Promise<void> {
    const { stages } = this;
    const { session, dialect } = stages;
    for (const key of this.references.filter((key) => key.actsOnUpdate && this.forbidsCascade(key))) {
      const referenced = changed.others.filter(({ name }) => key.referenced.includes(name));
      if (referenced.length === 0) continue;
      const rekeyed = `${stages.joined(changed)} AND ${stages.differing(referenced)}`;
      if (await this.isReferenced(rekeyed, key, key.table, true))
        throw cascadeRefusal(this.target.location, `rows of ${key.table}`);
    }
    if (!dialect.isUniqueViolation) return stages.update(changed);
    await session.execute("SAVEPOINT vadalog_update");
    try {
      await stages.update(changed);
    } catch (cause) {
      if (!dialect.isUniqueViolation(cause)) throw cause;
      await session.execute("ROLLBACK TO SAVEPOINT vadalog_update");
      for (const key of this.references.filter(({ actsOnDelete }) => actsOnDelete)) {
        if (await this.isReferenced(stages.joined(changed), key, key.table, true)) throw cause;
      }
      await this.replace(changed);
    }
  }

  /** Uniqueness is checked row by row, so rows that swap unique values have to be deleted and added again. */
  private async replace(changed: Stage): Promise<void> {
    const { stages, table } = this;
    const columns = stages.columnsOf(
      table.columns.filter(({ generated }) => generated !== "computed"),
      () => false,
    );
    const list = columns.map(({ target, staged }) => {
      const given = changed.others.find((other) => other.target === target);
      return `${given ? `s.${given.staged}` : `t.${target}`} AS ${staged}`;
    });
    const shape = { table: table.name, keys: columns, others: [] };
    const moved = await stages.select(shape, `SELECT ${list} FROM ${stages.joined(changed)}`);
    await this.delete(changed);
    await stages.session.execute(stages.dialect.insert(table.name, columns, `${moved.name} AS s`));
  }

  private quoted(names: readonly string[]): string[] {
    return names.map((name) => this.stages.dialect.quote(name));
  }
}
