import type { DuckDBConnection } from "@duckdb/node-api";
import { VadalogError } from "../../core/diagnostic.js";
import { faultOf, withConfinedDuckDb } from "../../core/duckdb.js";
import { MAX_COLUMNS } from "../../core/limits.js";
import type { Span } from "../../core/source.js";
import type { Draft, PredicateDraft } from "../draft.js";
import { listed } from "../wording.js";
import { namingFault, tooWide, widthFault } from "./faults.js";
import { layOut, type OwnNames, ownNamesOf, resultNames } from "./layout.js";
import type { SqlQuery } from "./query.js";
import { readQuery, type WrittenQuery } from "./read-query.js";
import { createMacros, createView } from "./schema.js";

export interface SqlRule {
  readonly span: Span;
  readonly target: PredicateDraft;
  readonly written: WrittenQuery;
}

interface ReadRule extends SqlRule {
  readonly query: SqlQuery;
}

/** Adds an external for each rule whose query is sound, as far as that shows without data. */
export function checkQueries(draft: Draft, rules: readonly SqlRule[]): Promise<void> {
  return withConfinedDuckDb(async (connection) => {
    const sound: ReadRule[] = [];
    for (const rule of rules) {
      try {
        sound.push({ ...rule, query: await readQuery(draft, rule.written, connection) });
      } catch (cause) {
        if (!(cause instanceof VadalogError)) throw cause;
        draft.diagnostics.push(...cause.diagnostics);
      }
    }
    const binder = new Binder(draft, rules, sound, connection);
    for (const rule of sound) await binder.bind(rule);
    for (const { span, target, query } of sound) {
      const reads = [...new Set(query.tables.map((table) => table.predicate))];
      draft.externals.push({
        feature: "sql",
        span,
        reads,
        writes: [target.name],
        monotone: false,
        payload: { ...query, expectedWidth: target.arity } satisfies SqlQuery,
        description: `${target.name} from a SQL query${reads.length > 0 ? ` over ${listed(reads)}` : ""}`,
      });
    }
  });
}

/** Tries each query on empty tables, after those that it reads, to find wrong names and the width of its result. */
class Binder {
  private readonly started: Set<SqlQuery> = new Set();
  private readonly results: Map<Span, readonly (string | undefined)[]> = new Map();

  constructor(
    private readonly draft: Draft,
    private readonly rules: readonly SqlRule[],
    private readonly sound: readonly ReadRule[],
    private readonly connection: DuckDBConnection,
  ) {}

  async bind({ span, target, query }: ReadRule): Promise<void> {
    if (this.started.has(query)) return;
    this.started.add(query);
    for (const rule of this.sound) {
      if (query.tables.some(({ predicate }) => predicate === rule.target.name)) await this.bind(rule);
    }
    const tables = query.tables.map(({ predicate }) => this.namesOf(predicate));
    const names = tables.every((table) => table !== undefined) ? await this.prepare(query, tables) : undefined;
    if (names) this.results.set(span, names);
    const width = names?.length ?? query.width;
    if (width === undefined) return;
    if (width > MAX_COLUMNS) this.draft.diagnostics.push(tooWide(query, width));
    target.arity ??= width;
    if (target.arity !== width) this.draft.diagnostics.push(widthFault(query, width, target.name, target.arity));
  }

  /** Undefined where only the data shows them. */
  private namesOf(name: string): OwnNames | undefined {
    const predicate = this.draft.predicates.get(name) as PredicateDraft;
    const results = this.rules.filter(({ target }) => target === predicate).map(({ span }) => this.results.get(span));
    if (predicate.loaded || predicate.input || predicate.arity === undefined) return undefined;
    return results.includes(undefined) ? undefined : ownNamesOf(predicate, predicate.arity, results);
  }

  /** A fault that may come from the missing types waits for the run. */
  private async prepare(query: SqlQuery, names: readonly OwnNames[]): Promise<(string | undefined)[] | undefined> {
    const { connection } = this;
    const layout = layOut(query, names);
    await createMacros(connection, query);
    for (const [at, table] of query.tables.entries()) {
      const columns = layout.tables[at].map(({ name }) => ({ name, expression: "NULL" }));
      await createView(connection, table, columns, "range(0)");
    }
    try {
      const statement = await connection.prepare(layout.sql.text);
      const given = Array.from({ length: statement.columnCount }, (_, at) => statement.columnName(at));
      // DuckDB gives up binding at a parameter whose type it cannot infer, and then reports this one column.
      return given.join() === "unknown" ? undefined : resultNames(query, layout, given);
    } catch (cause) {
      const fault = faultOf(cause);
      if (!fault) throw cause;
      const diagnostic = namingFault(fault, query, layout);
      if (diagnostic) this.draft.diagnostics.push(diagnostic);
      return undefined;
    }
  }
}
