// Temporary tables, and the set-based statements that join them with a target.
import type { Statement } from "../query-text.js";
import type { RawCell } from "./codecs.js";
import type { Dialect, Session, SqlColumn, Stage, StagedColumn } from "./dialect.js";

/** Makes and joins the stages of one session. */
export class Stages {
  private count: number = 0;

  constructor(
    readonly dialect: Dialect,
    readonly session: Session,
  ) {}

  /** Names the columns `c0`, `c1`, … for a stage. */
  columnsOf<Column extends SqlColumn>(
    columns: readonly Column[],
    matchesNulls: (column: Column) => boolean,
  ): (Column & StagedColumn)[] {
    return columns.map((column, at) => ({
      ...column,
      target: this.dialect.quote(column.name),
      staged: `c${at}`,
      matchesNulls: matchesNulls(column),
    }));
  }

  /** An empty temporary table with the types of these columns. */
  async create(table: string, columns: readonly StagedColumn[]): Promise<string> {
    const name = this.nextName();
    const list = columns.map(({ target, staged }) => `t.${target} AS ${staged}`);
    // The outer join lets each column take nulls.
    const select = `SELECT ${list} FROM (SELECT 1 AS one) AS one LEFT JOIN ${table} AS t ON 1 = 0`;
    await this.session.execute(this.dialect.createStage(name, select, true));
    return name;
  }

  /** Whether the user may make temporary tables. */
  async areAllowed(): Promise<boolean> {
    const { session, dialect } = this;
    await session.execute("SAVEPOINT vadalog_probe");
    return session.execute(dialect.createStage(this.nextName(), "SELECT 1 AS one", true)).then(
      () => true,
      () => session.execute("ROLLBACK TO SAVEPOINT vadalog_probe").then(() => false),
    );
  }

  /** A stage like `shape` with the rows of a query. */
  async select(shape: Omit<Stage, "name">, select: string): Promise<Stage> {
    const name = this.nextName();
    await this.session.execute(this.dialect.createStage(name, select, false));
    return this.index({ ...shape, name });
  }

  async index(stage: Stage): Promise<Stage> {
    await this.session.execute(this.dialect.indexStage(stage));
    return stage;
  }

  /** The table as `t` and the stage as `s`. */
  joined(stage: Stage): string {
    return `${stage.table} AS t JOIN ${stage.name} AS s ON ${this.dialect.matching(stage)}`;
  }

  /** Whether the row `t` has no match in the stage. */
  unmatched(stage: Stage): string {
    return `NOT EXISTS (SELECT 1 FROM ${stage.name} AS s WHERE ${this.dialect.matching(stage)})`;
  }

  /** Whether `t` and `s` differ in any of the columns. */
  differing(columns: readonly StagedColumn[]): string {
    const { exact, distinct } = this.dialect;
    const differences = columns.map((column) =>
      distinct(exact(column, `t.${column.target}`), exact(column, `s.${column.staged}`)),
    );
    return `(${differences.join(" OR ")})`;
  }

  /** Adds the rows of the stage that the table lacks. The stage is of no further use. */
  async insertMissing(stage: Stage, table: string, columns: readonly StagedColumn[]): Promise<void> {
    const { before, from } = this.dialect.missing(stage);
    if (before !== undefined) {
      await this.session.execute(before);
      // MariaDB refuses to leave out a column that has no default, even of no rows.
      if (!(await this.exists(stage.name))) return;
    }
    await this.session.execute(this.dialect.insert(table, columns, from));
  }

  /** Gives the matching rows the stage's other values. A row that has them already is not touched. */
  async update(stage: Stage): Promise<void> {
    const others: StagedColumn[] = [];
    for (const column of stage.others) {
      // A database refuses to set an identity, even to the value that it has.
      const isSet =
        column.generated !== "identity" ||
        (await this.exists(`${this.joined(stage)} WHERE ${this.differing([column])}`));
      if (isSet) others.push(column);
    }
    if (others.length > 0)
      await this.session.execute(this.dialect.update({ ...stage, others }, this.differing(others)));
  }

  /** `from` is a query from that word on. */
  async exists(from: string, values: Statement["values"] = []): Promise<boolean> {
    return (await this.firstRow(`SELECT 1 AS one FROM ${from}`, values)) !== undefined;
  }

  async firstRow(query: string, values: Statement["values"] = []): Promise<(RawCell | null)[] | undefined> {
    let first: (RawCell | null)[] | undefined;
    await this.session.select([{ text: `${query} LIMIT 1`, values }], () => (row) => {
      first = [...row];
    });
    return first;
  }

  private nextName(): string {
    return `vadalog_stage_${++this.count}`;
  }
}

export function stagedNames(columns: readonly StagedColumn[]): string[] {
  return columns.map(({ staged }) => staged);
}

/** The assignments of an UPDATE. `prefix` qualifies the table's columns, where the database wants that. */
export function assignments({ others }: Stage, prefix: string = ""): string {
  return others.map(({ target, staged }) => `${prefix}${target} = s.${staged}`).join(", ");
}

export function insertSelect(
  table: string,
  columns: readonly StagedColumn[],
  from: string,
  clause: string = "",
): string {
  const [targets, values] = [columns.map(({ target }) => target), columns.map(({ staged }) => `s.${staged}`)];
  return `INSERT INTO ${table} (${targets}) ${clause} SELECT ${values} FROM ${from}`;
}
