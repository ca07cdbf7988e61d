import { warning } from "../../../core/diagnostic.js";
import { TupleTable } from "../../../store/tuple-table.js";
import type { ConnectorContext, Target } from "../../connector.js";
import { tellingValues } from "../../telling-values.js";
import { shown } from "../../wording.js";
import { dataFault, labelOf, tableExists } from "../faults.js";
import type { Transaction } from "../transactions.js";
import { columnsAt, hasNullsAt, newTypeOf, warnIfWider } from "./columns.js";
import type { Dialect, Session, SqlColumn, Stage, StagedColumn, Table } from "./dialect.js";
import { missingTable } from "./read.js";
import { type StoredRows, storedRows } from "./stored-rows.js";

/** Writes targets to one database, in one transaction. */
export class Writer implements Transaction {
  /** The tables that this run made or emptied. A second predicate adds to them, whatever its `saveMode`. */
  private readonly fresh = new Set<string>();
  private stageCount: number = 0;

  constructor(
    private readonly dialect: Dialect,
    private readonly session: Session,
    private readonly context: ConnectorContext,
  ) {}

  async write(target: Target, schema: string): Promise<void> {
    const { location, change } = target;
    if (target.columns.length === 0) throw dataFault(location, "no-columns", "a table needs at least one column");
    const table = await this.session.findTable(schema, location.inner);
    if (!table) {
      if (change) throw missingTable(location);
      return this.create(target, schema);
    }
    if (table.hasNoTransactions) {
      const message = `the ${labelOf(location)} has no transactions, so a failed write would leave it half changed`;
      throw dataFault(location, "no-transactions", message, "give it one that has, with ALTER TABLE … ENGINE=InnoDB");
    }
    if (!change) return this.save(target, table);
    return change.kind === "update" ? this.update(target, table, change.keys) : this.delete(target, table, change.keys);
  }

  async verify(): Promise<void> {
    await this.session.verify?.();
  }

  commit(): Promise<void> {
    return this.session.commit();
  }

  close(): Promise<void> {
    return this.session.close();
  }

  private async create(target: Target, schema: string): Promise<void> {
    const { location, columns } = target;
    const types = columns.map((_column, position) => newTypeOf(target, position));
    const definitions = columns.map(
      ({ name }, at) => `${this.dialect.quote(name)} ${this.dialect.typeNames[types[at]]}`,
    );
    const table = await this.session.createTable(schema, location.inner, definitions.join(", "));
    for (const [at, { name, codec }] of table.columns.entries()) {
      if (types[at] !== "mixed" || codec.type !== "string") continue;
      if (tellingValues(target.rows, at, target.dictionary).next().done) continue;
      const message = `the column ${name} of the ${labelOf(location)} gets values of several types, and holds them as text`;
      this.context.warn(warning("mixed-column", message, { span: location.span, hint: "type it with @mapping" }));
    }
    this.fresh.add(table.name);
    await this.append(target, table, table.columns);
  }

  private async save(target: Target, table: Table): Promise<void> {
    const { saveMode } = target;
    const isFresh = this.fresh.has(table.name);
    if (saveMode === "error" && !isFresh) throw tableExists(target.location);
    const positions = [...target.columns.keys()];
    warnIfWider(target, table, this.context);
    if (saveMode === "overwrite" && !isFresh) {
      // Unlike TRUNCATE or DROP, this keeps the table's indexes and grants, and lets others read on until the commit.
      await this.session.execute(`DELETE FROM ${table.name}`);
      this.fresh.add(table.name);
    } else if (saveMode !== "append") return this.merge(target, table, positions);
    await this.append(target, table, columnsAt(target, table, positions));
  }

  private append(target: Target, table: Table, columns: readonly SqlColumn[]): Promise<void> {
    const names = columns.map(({ name }) => this.dialect.quote(name));
    return this.load(target, table.name, names, storedRows(target, [...columns.keys()], columns));
  }

  private load({ draft }: Target, table: string, columns: readonly string[], rows: StoredRows): Promise<void> {
    if (draft === undefined) return this.session.load(table, columns, rows);
    return this.session.execute(
      `INSERT INTO ${table} (${columns}) SELECT ${columns.map((_, at) => `c${at}`)} FROM ${draft}`,
    );
  }

  private async merge(target: Target, table: Table, positions: readonly number[]): Promise<void> {
    const stage = await this.stage(target, table, positions, []);
    await this.session.execute(this.dialect.dropPresent(stage));
    const [targets, staged] = [stage.keys.map((key) => key.target), stage.keys.map((key) => key.staged)];
    await this.session.execute(`INSERT INTO ${table.name} (${targets}) SELECT ${staged} FROM ${stage.name}`);
  }

  private async update(target: Target, table: Table, keys: readonly number[]): Promise<void> {
    requireDistinctKeys(target, keys);
    const others = [...target.columns.keys()].filter((position) => !keys.includes(position));
    const stage = await this.stage(target, table, keys, others);
    if (others.length > 0) await this.session.execute(this.dialect.update(stage));
  }

  private async delete(target: Target, table: Table, keys: readonly number[]): Promise<void> {
    await this.session.execute(this.dialect.delete(await this.stage(target, table, keys, [])));
  }

  private async stage(
    target: Target,
    table: Table,
    keys: readonly number[],
    others: readonly number[],
  ): Promise<Stage> {
    const positions = [...keys, ...others];
    const columns = columnsAt(target, table, positions).map(
      (column, at): StagedColumn => ({
        ...column,
        target: this.dialect.quote(column.name),
        staged: `c${at}`,
        matchesNulls: !target.change && hasNullsAt(target, positions[at]),
      }),
    );
    const name = `vadalog_stage_${++this.stageCount}`;
    const list = columns.map((column) => `t.${column.target} AS ${column.staged}`);
    await this.session.execute(this.dialect.createStage(name, `SELECT ${list} FROM ${table.name} AS t LIMIT 0`));
    const staged = columns.map((column) => column.staged);
    await this.load(target, name, staged, storedRows(target, positions, columns, target.change ? keys : []));
    const stage = { name, table: table.name, keys: columns.slice(0, keys.length), others: columns.slice(keys.length) };
    await this.session.execute(this.dialect.indexStage(stage));
    return stage;
  }
}

/** With two facts for one key, the database would pick either. */
function requireDistinctKeys({ location, rows, dictionary }: Target, keys: readonly number[]): void {
  const seen = new TupleTable(keys.length);
  for (let row = 0; row < rows.count; row++) {
    for (let at = 0; at < keys.length; at++) seen.key[at] = rows.data[row * rows.arity + keys[at]];
    if (seen.intern() === row) continue;
    const key = [...seen.key].map((id) => shown(dictionary.decode(id)));
    const message = `cannot update the ${labelOf(location)}: several facts have the key (${key})`;
    throw dataFault(location, "ambiguous-update", message, "derive one fact for each key, for example with mmax");
  }
}
