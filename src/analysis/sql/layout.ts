import { quotedName } from "../../core/duckdb.js";
import { withoutKeyMark } from "../declarations.js";
import type { Predicate } from "../program.js";
import { folded } from "./folded.js";
import { type Edit, edited, endOfName, type MappedText } from "./mapped-text.js";
import type { ColumnUse } from "./outline.js";
import type { SqlQuery, SqlTable } from "./query.js";

/** For each column of a predicate, the names that it has besides `p_0`, the preferred one first. */
export type OwnNames = readonly (readonly string[])[];

export interface LaidOutColumn {
  readonly position: number;
  /** Its name in DuckDB. */
  readonly name: string;
  /** Every name that a query may use for it, the preferred one first. */
  readonly names: readonly string[];
  /** Whether the query can see it. */
  readonly isUsed: boolean;
}

/** How the tables of a query are made in DuckDB, and the text that fits them. */
export interface Layout {
  readonly tables: readonly (readonly LaidOutColumn[])[];
  readonly sql: MappedText;
}

/** The names from `@mapping` and `@model`, then those that a source or a query gave. The first to use a name keeps it. */
export function ownNamesOf(
  { mappings, model }: Pick<Predicate, "mappings" | "model">,
  arity: number,
  given: readonly (readonly (string | undefined)[] | undefined)[],
): OwnNames {
  const columns = Array.from({ length: arity }, (): string[] => []);
  const mapped = columns.map((_, at) => mappings.find(({ position }) => position === at)?.name);
  const declared = model?.columns.length === arity ? model.columns.map(({ name }) => name) : [];
  const taken = new Set([""]);
  for (const header of [mapped, declared, ...given]) {
    columns.forEach((names, at) => {
      for (const name of [header?.[at] ?? "", withoutKeyMark(header?.[at] ?? "")]) {
        if (!taken.has(folded(name))) names.push(name);
        taken.add(folded(name));
      }
    });
  }
  return columns;
}

/**
 * A column has several names, and a column in DuckDB has one. So it gets the name that the query uses, and where the
 * query uses two, the mentions of the second are rewritten.
 */
export function layOut(query: SqlQuery, ownNames: readonly OwnNames[]): Layout {
  const positional = query.tables.map((table, at) => ownNames[at].map((_, column) => positionalNames(table, column)));
  const reserved = new Set(positional.flat(2).map(folded));
  const tables = ownNames.map((columns, table) =>
    columns.map((own, position): LaidOutColumn => {
      const names = [...own.filter((name) => !reserved.has(folded(name))), ...positional[table][position]];
      const mentioned = names.find((name) => query.mentioned.has(folded(name)));
      const name = (query.hasNaturalJoin ? undefined : mentioned) ?? names[0];
      return { position, name, names, isUsed: query.seesEveryColumn || mentioned !== undefined };
    }),
  );
  return { tables, sql: edited(query.sql, renamings(query, tables)) };
}

function positionalNames({ predicate, name }: SqlTable, position: number): string[] {
  return (folded(name) === folded(predicate) ? [predicate] : [predicate, name]).map((table) => `${table}_${position}`);
}

function renamings(query: SqlQuery, tables: Layout["tables"]): Edit[] {
  const uses = query.columns.filter(({ offset }) => offset < query.sql.text.length);
  const found = uses.map((use) => ({ use, matches: matchesOf(use, tables) }));
  const selected = found.filter(({ use, matches }) => use.namesResult && matches.length > 0);
  const resultNames = new Set([...query.aliases, ...selected.map(({ use }) => lastName(use))]);
  const edits = new Map<number, Edit[]>();
  for (const { use, matches } of found) {
    const name = lastName(use);
    let path: string[] | undefined;
    if (matches.length > 0 && folded(matches[0].column.name) !== name) {
      // Without a qualifier, DuckDB reports a name that several tables have.
      path = [...(matches.length === 1 ? [matches[0].alias] : []), matches[0].column.name];
    } else if (matches.length === 0 && !resultNames.has(name)) {
      const column = passedByStar(name, tables);
      path = column && [...use.path.slice(0, -1), column.name];
    }
    if (path) edits.set(use.offset, renaming(query.sql.text, use, path));
  }
  return [...edits.values()].flat();
}

function lastName({ path }: ColumnUse): string {
  return folded(path[path.length - 1]);
}

function isNamed({ names }: LaidOutColumn, name: string): boolean {
  return names.some((candidate) => folded(candidate) === name);
}

/** The columns that a mention can mean, in the innermost FROM clause that has any. */
function matchesOf(use: ColumnUse, tables: Layout["tables"]): { alias: string; column: LaidOutColumn }[] {
  const qualifier = use.path.at(-2);
  const byScope = use.scopes.map((scope) =>
    scope
      .filter(({ alias }) => qualifier === undefined || folded(alias) === folded(qualifier))
      .flatMap(({ alias, table }) =>
        tables[table].filter((column) => isNamed(column, lastName(use))).map((column) => ({ alias, column })),
      ),
  );
  return byScope.find((matches) => matches.length > 0) ?? [];
}

/** The column that a `SELECT *` in a subquery hands on under another name, if that can be only one. */
function passedByStar(name: string, tables: Layout["tables"]): LaidOutColumn | undefined {
  const columns = tables.flat();
  const [column, rival] = columns.filter((candidate) => isNamed(candidate, name));
  if (!column || rival || folded(column.name) === name) return undefined;
  return columns.some((other) => other !== column && folded(other.name) === folded(column.name)) ? undefined : column;
}

/** A mention that names a result column keeps that name, through an alias behind any brackets around it. */
function renaming(text: string, { offset, path: written, namesResult }: ColumnUse, path: readonly string[]): Edit[] {
  const end = endOfName(text, offset);
  const edit = { start: offset, end, text: path.map(quotedName).join(".") };
  if (!namesResult) return [edit];
  const depth = (/(?:\(\s*)*$/.exec(text.slice(0, offset))?.[0] ?? "").replace(/\s/g, "").length;
  const after = end + (new RegExp(String.raw`^(?:\s*\)){0,${depth}}`).exec(text.slice(end))?.[0].length ?? 0);
  return [edit, { start: after, end: after, text: ` AS ${quotedName(written[written.length - 1])} ` }];
}

/** The names of a result's columns. An expression without an alias has none. */
export function resultNames(query: SqlQuery, layout: Layout, given: readonly string[]): (string | undefined)[] {
  const selected = new Set([...query.aliases, ...query.columns.filter((use) => use.namesResult).map(lastName)]);
  return given.map((name) => {
    if (selected.has(folded(name))) return name;
    const column = layout.tables.flat().find((candidate) => candidate.name === name);
    return column?.names[0] ?? (/^\p{L}[\p{L}\d_]*$/u.test(name) ? name : undefined);
  });
}
