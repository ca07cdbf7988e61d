import type { DuckDBConnection } from "@duckdb/node-api";
import { ExitCode, error, failure, VadalogError } from "../../core/diagnostic.js";
import { type Span, textOf } from "../../core/source.js";
import type { QueryParameters } from "../../syntax/ast.js";
import { type Draft, definePredicate, mentionPredicate } from "../draft.js";
import { listed, suggest } from "../wording.js";
import { otherDialectHint, toDuckDbDialect } from "./dialect.js";
import { folded } from "./folded.js";
import { type MappedText, mappedSpan, mappedString, spanOfWord } from "./mapped-text.js";
import { outlineOf, type SqlNode, type TableName } from "./outline.js";
import type { SqlQuery, SqlTable } from "./query.js";

/** A SQL body, or the string literal of a graph function. */
export interface WrittenQuery {
  readonly span: Span;
  readonly parameters?: QueryParameters;
}

interface Parsed {
  readonly statements?: readonly { readonly node: SqlNode }[];
  readonly error_type?: string;
  readonly error_message?: string;
  /** In code points. */
  readonly position?: string;
}

const PARSE = "SELECT json_serialize_sql($1::VARCHAR, skip_null := true, skip_empty := true)";
const WHOLE = "#whole";
const READ_ONLY = "a SQL body is one read-only query";

/** Has DuckDB parse a query, and finds the predicate of each table. It throws what is wrong with the query. */
export async function readQuery(draft: Draft, written: WrittenQuery, connection: DuckDBConnection): Promise<SqlQuery> {
  const { span, parameters: values = new Map() } = written;
  const text = textOf(span).startsWith('"') ? mappedString(span) : mappedSpan(span);
  const { sql, parameters } = toDuckDbDialect(text, values, span);
  const outline = outlineOf(await parse(sql, span, connection), sql.text);
  if (outline.outsider) {
    const { name, offset } = outline.outsider;
    throw failure(ExitCode.program, "sql-not-read-only", `${READ_ONLY} over predicates, and cannot use ${name}`, {
      span: offset === undefined ? span : spanOfWord(sql, offset, span),
      hint: "@bind a file or a table to a predicate, and select from that",
    });
  }
  return { ...outline, span, sql, parameters, tables: resolveTables(draft, outline.tables, sql, span) };
}

async function parse(sql: MappedText, span: Span, connection: DuckDBConnection): Promise<SqlNode> {
  // DuckDB would take a NUL for the end of the query.
  const [[json]] = (await connection.runAndReadAll(PARSE, [sql.text.replaceAll("\0", "\x01")])).getRows();
  // It writes a literal such as 1e999 as a bare word, which is no JSON. The outline does not need the value.
  const valid = (json as string).replace(/(?<=\w":)-?(?:Infinity|NaN)/g, "null");
  const { statements = [], error_type, error_message, position }: Parsed = JSON.parse(valid);
  if (statements.length === 1) return statements[0].node;
  if (error_type !== "parser") {
    const hint = "write a single SELECT, with or without WITH; a PIVOT must list its values with IN";
    throw failure(ExitCode.program, "sql-not-read-only", READ_ONLY, { span, hint });
  }
  // DuckDB's parser has no words for this one, and no position.
  if (error_message?.startsWith("errhint") && /\bLIMIT\s+\S+\s*,/i.test(sql.text)) {
    const hint = "write LIMIT n OFFSET skipped";
    throw failure(ExitCode.program, "sql-syntax", "Invalid SQL syntax: LIMIT takes one number", { span, hint });
  }
  const before = [...sql.text].slice(0, Number(position ?? 0)).join("");
  const place = spanOfWord(sql, before.length, span);
  const problem = error_message?.replace(/^syntax error at or near "\$\d+"/, "a parameter cannot stand here");
  throw failure(ExitCode.program, "sql-syntax", `Invalid SQL syntax: ${problem}`, {
    span: place,
    hint: otherDialectHint(sql.text, before.length) ?? syntaxHint(sql.text.slice(before.length)),
  });
}

function syntaxHint(rest: string): string {
  if (/^\$\d/.test(rest)) return "a parameter is a value, and cannot name a table or a column";
  if (rest.trim() === "") return "the query ends at the first full stop that white space follows";
  if (/^@|^[^\n]*(:-|<-\s)/.test(rest)) return "end the query with a full stop before the next statement";
  return "put a name that is a SQL keyword in backticks; inside the query, a comment starts with --";
}

function resolveTables(draft: Draft, names: readonly TableName[], sql: MappedText, span: Span): SqlTable[] {
  const tables = names.map((table) => ({ ...table, candidates: predicatesNamed(draft, table, span) }));
  const problems = tables.flatMap(({ schema, name, offset, candidates }) => {
    const place = spanOfWord(sql, offset, span);
    const written = schema === "" ? name : `${schema}.${name}`;
    if (candidates.length === 0) {
      return error("sql-table", `Table not defined: ${written}`, { span: place, hint: missingTableHint(draft, name) });
    }
    const twins = tables.filter((other) => folded(other.name) === folded(name) && other.schema === schema);
    const meant = [...new Set(twins.flatMap((twin) => twin.candidates))];
    if (meant.length === 1) return [];
    const hint = "use a predicate's own name; SQL does not tell names apart by letter case";
    return error("sql-table", `the table ${written} could be ${listed(meant, "or")}`, { span: place, hint });
  });
  if (problems.length > 0) throw new VadalogError(ExitCode.program, problems);
  return tables.map(({ candidates: [predicate], ...table }) => ({
    ...table,
    predicate: withEveryColumn(draft, predicate),
  }));
}

/** A predicate with names from its source has only the columns that atoms name, so a helper reads that source whole. */
function withEveryColumn(draft: Draft, name: string): string {
  const { namesFromSource, sources, input, span } = mentionPredicate(draft, name);
  if (!namesFromSource) return name;
  const whole = definePredicate(draft, name + WHOLE, span);
  return Object.assign(whole, { namesFromSource, sources, input, loaded: true, isHelper: true, readAs: name }).name;
}

/** A table is a predicate, or else the inner name of a `@bind`. The same spelling comes before another letter case. */
function predicatesNamed(draft: Draft, { schema, name }: TableName, { file }: Span): string[] {
  const asWritten = new Map(Array.from(draft.privateNames.get(file) ?? [], ([written, own]) => [own, written]));
  const isHidden = (other: string): boolean => draft.privateNames.get(file)?.has(other) ?? false;
  const defined = [...draft.predicates.values()].filter(
    (predicate) => predicate.defined && !predicate.name.endsWith(WHOLE) && !isHidden(predicate.name),
  );
  for (const spell of [(text: string): string => text, folded]) {
    const byName = defined.filter(
      (predicate) => schema === "" && spell(asWritten.get(predicate.name) ?? predicate.name) === spell(name),
    );
    const byBinding = defined.filter(({ sources }) =>
      sources.some(({ outer, inner }) => {
        const bound = schema === "" ? [inner] : [inner, `${outer}.${inner}`];
        return bound.map(spell).includes(spell(schema === "" ? name : `${schema}.${name}`));
      }),
    );
    const found = byName.length > 0 ? byName : byBinding;
    if (found.length > 0) return found.map((predicate) => predicate.name);
  }
  return [];
}

function missingTableHint(draft: Draft, name: string): string {
  if (draft.predicates.get(name)?.targets.length) {
    return `the @bind of an output is only written; add @input("${name}"). to read it first`;
  }
  const defined = [...draft.predicates.values()].filter((predicate) => predicate.defined);
  const names = defined.map((predicate) => predicate.name);
  return suggest(name, names, "a table is a predicate: give it facts, a rule, a @bind or an @input");
}
