// The facts of one target on their way into a stage.
import { DAY_MS, fitsDate, formatDate } from "../../../core/dates.js";
import { warning } from "../../../core/diagnostic.js";
import { dateOf } from "../../../core/value.js";
import { isNullId } from "../../../store/ids.js";
import { TupleTable } from "../../../store/tuple-table.js";
import type { ConnectorContext, Target } from "../../connector.js";
import { tellingValues } from "../../telling-values.js";
import { shown } from "../../wording.js";
import { ambiguousKey, labelOf } from "../faults.js";
import { anyNull } from "../key-text.js";
import { storedOf } from "./codecs.js";
import { hasNullsAt } from "./columns.js";
import type { Stage, StagedColumn, StoredRows, Table } from "./dialect.js";
import { ReadBack } from "./read-back.js";
import { type Stages, stagedNames } from "./stages.js";
import { storedRows, type WrittenColumn } from "./stored-rows.js";

type Column = WrittenColumn & StagedColumn;

/** With more facts than this, a scan of the table costs less than sending their keys. */
const MANY_FACTS = 10_000;

/** The rows of the table that may hold the facts, as the FROM and WHERE of a query. */
interface Candidates {
  readonly from: string;
  readonly conditions: readonly string[];
}

export class Facts {
  readonly keys: readonly Column[];
  readonly others: readonly Column[];
  readonly columns: readonly Column[];

  constructor(
    private readonly stages: Stages,
    private target: Target,
    private readonly table: Table,
    keys: readonly WrittenColumn[],
    others: readonly WrittenColumn[],
    private readonly warn: ConnectorContext["warn"],
  ) {
    const matchesNulls = ({ position }: WrittenColumn): boolean => !target.change && hasNullsAt(target, position);
    this.columns = stages.columnsOf([...keys, ...others], matchesNulls);
    this.keys = this.columns.slice(0, keys.length);
    this.others = this.columns.slice(keys.length);
  }

  /** Adds every fact to the table. */
  async append(): Promise<void> {
    const { stages, table, columns } = this;
    if (!table.needsInsert && this.target.draft === undefined) {
      const names = columns.map(({ target }) => target);
      return stages.session.load(table.name, names, storedRows(this.target, columns));
    }
    const name = await stages.create(table.name, columns);
    await this.load(name, columns);
    await stages.session.execute(stages.dialect.insert(table.name, columns, `${name} AS s`));
  }

  /** A stage of the facts that no row was read as. */
  async stageAbsent(): Promise<Stage> {
    const readBack = await this.readBack(await this.candidates(), "mark");
    return this.stage(readBack?.otherFacts());
  }

  /** A stage in which each value that was read is spelled as the table has it. */
  async stageAsStored(candidates: Candidates | undefined): Promise<Stage> {
    const readBack = await this.readBack(candidates, "keep");
    return this.stage(readBack?.otherFacts(), readBack?.foundRows());
  }

  /** Stages that update each row once. Rows with one key may differ in what reading drops, and each keeps its own. */
  async stageUpdates(): Promise<Stage[]> {
    const { stages, table, keys, others, columns } = this;
    const inexact = others.filter((column) => this.isInexact(column));
    const readBack = await this.readBack(await this.candidates(), "keep", inexact);
    if (!readBack) return [await this.stage()];
    const guards = inexact.map((column) => ({ ...column, staged: `old_${column.staged}`, matchesNulls: true }));
    const name = await stages.create(table.name, [...columns, ...guards]);
    await stages.session.load(name, stagedNames([...columns, ...guards]), readBack.foundRows());
    const found = await stages.index({ name, table: table.name, keys: [...keys, ...guards], others });
    return [found, await this.stage(readBack.otherFacts())];
  }

  /** The rows to read back, or undefined if SQL alone finds the facts exactly. An overwrite concerns every row. */
  async candidates(isEveryRow: boolean = false): Promise<Candidates | undefined> {
    const { stages, table } = this;
    const inexact = this.columns.filter((column) => this.isInexact(column));
    if (inexact.length === 0) return undefined;
    const conditions = inexact.map(
      ({ inexact, target }) => inexact?.condition?.(`t.${target}`) ?? `t.${target} IS NOT NULL`,
    );
    const ifInexact = async (rows: Candidates): Promise<Candidates | undefined> => {
      const where = [`(${conditions.join(" OR ")})`, ...rows.conditions].join(" AND ");
      return (await stages.exists(`${rows.from} WHERE ${where}`)) ? rows : undefined;
    };
    const everyRow = { from: `${table.name} AS t`, conditions: [] };
    if (isEveryRow || this.target.draft !== undefined) return ifInexact(everyRow);
    if (this.target.rows.count > MANY_FACTS && !(await ifInexact(everyRow))) return undefined;
    const exact = this.keys.filter((key) => !inexact.includes(key));
    const bounds = this.keys.filter((key) => inexact.includes(key)).flatMap((key) => this.dayBounds(key));
    const from = exact.length === 0 ? everyRow.from : stages.joined(await this.stageDistinct(exact));
    return ifInexact({ from, conditions: bounds });
  }

  private isInexact({ inexact, position }: Column): boolean {
    const { target } = this;
    if (!inexact?.mayGive || target.draft !== undefined) return inexact !== undefined;
    if (inexact.mayGive(anyNull()) && hasNullsAt(target, position)) return true;
    for (const value of tellingValues(target.rows, position, target.dictionary))
      if (inexact.mayGive(value)) return true;
    return false;
  }

  /** Conditions that let an index on a date key narrow the search. A stored offset moves a time by less than a day. */
  private dayBounds({ codec, position, target: column }: Column): string[] {
    const { target } = this;
    if (codec.type !== "date" || hasNullsAt(target, position)) return [];
    let [least, greatest] = [Infinity, -Infinity];
    for (const value of tellingValues(target.rows, position, target.dictionary)) {
      if (typeof value !== "object" || value.kind !== "date") return [];
      [least, greatest] = [Math.min(least, value.ms), Math.max(greatest, value.ms)];
    }
    const bound = (operator: string, ms: number): string[] =>
      // PostgreSQL has no year 0.
      fitsDate(ms) && fitsDate(ms - 366 * DAY_MS)
        ? [`t.${column} ${operator} '${formatDate(dateOf(ms)).slice(0, 10)}'`]
        : [];
    return [...bound(">=", least - DAY_MS), ...bound("<", greatest + 2 * DAY_MS)];
  }

  private async readBack(
    candidates: Candidates | undefined,
    use: "mark" | "keep",
    guards: readonly Column[] = [],
  ): Promise<ReadBack | undefined> {
    if (!candidates) return undefined;
    if (this.target.draft !== undefined) await this.fetchDraft(this.target.draft);
    const { target, columns } = this;
    const readBack = new ReadBack({
      target,
      facts: this.keyedFacts(),
      columns,
      keyCount: this.keys.length,
      guards: guards.map((guard) => columns.indexOf(guard)),
      needsRowEach: use === "keep" && !target.change,
    });
    const list = columns.map((column) => `t.${column.target}`);
    const forms = columns.map((column, at) => {
      const storable = use === "keep" && this.isInexact(column) ? column.inexact?.storable : undefined;
      return storable
        ? { at: list.push(storable.select(list[at])) - 1, stored: storable.stored }
        : { at, stored: storedOf };
    });
    const where = candidates.conditions.length > 0 ? ` WHERE ${candidates.conditions.join(" AND ")}` : "";
    const text = `SELECT ${list.map((item, at) => `${item} AS c${at}`)} FROM ${candidates.from}${where}`;
    await this.stages.session.select([{ text, values: [] }], () => (row) => {
      if (use === "mark") return void readBack.mark(row);
      readBack.keep(row, (column) => {
        const raw = row[forms[column].at];
        return raw === null ? anyNull() : forms[column].stored(raw);
      });
    });
    this.report(readBack);
    return readBack;
  }

  private report({ ambiguousFact, factOfSeveralKeys }: ReadBack): void {
    const { location, rows, dictionary, change } = this.target;
    const keyOf = (fact: number) =>
      this.keys.map(({ position }) => dictionary.decode(rows.data[fact * rows.arity + position]));
    if (ambiguousFact !== undefined) throw ambiguousKey(location, keyOf(ambiguousFact));
    if (!change || factOfSeveralKeys === undefined) return;
    const key = keyOf(factOfSeveralKeys).map(shown);
    const message = `several keys of the ${labelOf(location)} read as (${key}), so @${change.kind} changes the rows of them all`;
    const hint = "add a column that tells them apart to the key";
    this.warn(warning("inexact-key", message, { span: location.span, hint }));
  }

  /** Spark's executors have written the facts to a table, and only here can they be compared as reading sees them. */
  private async fetchDraft(draft: string): Promise<void> {
    const { dictionary, columns } = this.target;
    const rows = new TupleTable(columns.length);
    await this.stages.session.select([{ text: `SELECT * FROM ${draft}`, values: [] }], (fields) => (row) => {
      for (const [at, raw] of row.entries()) {
        rows.key[at] = dictionary.encode((raw === null ? null : fields[at].codec.decode(raw, anyNull)) ?? anyNull());
      }
      rows.append();
    });
    this.target = { ...this.target, rows, draft: undefined };
  }

  /** The numbers of the facts. A null equals nothing, so a change leaves out those that have one in a key. */
  private keyedFacts(): number[] {
    const { rows, change } = this.target;
    const facts = Array.from({ length: rows.count }, (_, row) => row);
    const hasKey = (row: number): boolean =>
      this.keys.every(({ position }) => !isNullId(rows.data[row * rows.arity + position]));
    return change ? facts.filter(hasKey) : facts;
  }

  private async stage(facts?: readonly number[], found?: StoredRows): Promise<Stage> {
    const { stages, table, columns, keys, others } = this;
    const name = await stages.create(table.name, columns);
    if (found) await stages.session.load(name, stagedNames(columns), found);
    await this.load(name, columns, facts ?? (this.target.change && this.keyedFacts()));
    return stages.index({ name, table: table.name, keys, others });
  }

  private async stageDistinct(keys: readonly Column[]): Promise<Stage> {
    const { stages, table, target } = this;
    const stored = storedRows(target, keys, target.change && this.keyedFacts());
    const distinct = new TupleTable(keys.length);
    for (let row = 0; row < stored.count; row++) {
      distinct.loadKey(stored, row);
      for (const [at, id] of distinct.key.entries())
        if (isNullId(id)) distinct.key[at] = target.dictionary.encode(anyNull());
      distinct.intern();
    }
    const name = await stages.create(table.name, keys);
    await stages.session.load(name, stagedNames(keys), { ...stored, count: distinct.count, data: distinct.data });
    return stages.index({ name, table: table.name, keys, others: [] });
  }

  private load(stage: string, columns: readonly Column[], facts?: readonly number[]): Promise<void> {
    const { session } = this.stages;
    const { draft } = this.target;
    // Of a draft, this checks the examples.
    const rows = storedRows(this.target, columns, facts);
    if (draft === undefined) return session.load(stage, stagedNames(columns), rows);
    const list = columns.map(({ position }) => `c${position}`);
    return session.execute(`INSERT INTO ${stage} (${stagedNames(columns)}) SELECT ${list} FROM ${draft}`);
  }
}
