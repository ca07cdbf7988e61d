import { counted } from "../../core/counts.js";
import { type Diagnostic, error } from "../../core/diagnostic.js";
import type { DuckDbFault } from "../../core/duckdb.js";
import { MAX_COLUMNS } from "../../core/limits.js";
import { nearestName } from "../../core/nearest.js";
import { type Span, textOf } from "../../core/source.js";
import { listed } from "../wording.js";
import type { Layout } from "./layout.js";
import { offsetOfByte, spanOfWord } from "./mapped-text.js";
import type { SqlQuery } from "./query.js";

const MISSING_COLUMN =
  /^(?:Referenced column|(?:Table|Values list) ".*" does not have a column named|Column) "(.*?)"(?: not found| does not exist|$)/m;
const MISSING_QUALIFIER = /^Referenced table "(.*?)" not found/;

/** The word of the query that DuckDB complains of, or else the whole query. */
export function spanOfFault({ position }: DuckDbFault, query: SqlQuery, { sql }: Layout): Span {
  return position === undefined ? query.span : spanOfWord(sql, offsetOfByte(sql.text, position), query.span);
}

/** The diagnostic of a fault in the query's names, which no data can cure. Undefined for any other fault. */
export function namingFault(fault: DuckDbFault, query: SqlQuery, layout: Layout): Diagnostic | undefined {
  const span = spanOfFault(fault, query, layout);
  const [first, second] = fault.message.split("\n");
  if (fault.type === "Catalog") {
    const message = first.replace(/^.*Function with name (.*) does not exist!/, "SQL has no function $1");
    return error("sql-name", message, { span, hint: second?.replace(/^Did you mean "(.*)"/, "did you mean $1") });
  }
  if (fault.type !== "Binder") return undefined;
  if (first.startsWith("Ambiguous reference to column")) {
    const hint = "put the table's name in front of it, or name it by position, as in p_0";
    const name = fault.position === undefined ? /"(.*?)"/.exec(first)?.[1] : textOf(span);
    return error("sql-column", `several tables have a column ${name}`, { span, hint });
  }
  const qualifier = MISSING_QUALIFIER.exec(first)?.[1];
  if (qualifier !== undefined) {
    const hint = `no table of this FROM clause goes by the name ${qualifier}`;
    return error("sql-column", `Column not found: ${textOf(span)}`, { span, hint });
  }
  const name = MISSING_COLUMN.exec(first)?.[1];
  if (name === undefined) return undefined;
  return error("sql-column", `Column not found: ${name}`, { span, hint: columnHint(name, span, query, layout) });
}

function columnHint(name: string, span: Span, query: SqlQuery, { tables }: Layout): string {
  if (textOf(span).startsWith('"')) return `double quotes make a name; text is written '${name}'`;
  const nearest = nearestName(
    name,
    tables.flat().flatMap((column) => column.names),
  );
  const known = tables.map((columns, at) => {
    const { predicate } = query.tables[at];
    const names = columns.map(({ names: [own], position }) => {
      const positional = `${predicate}_${position}`;
      return own === positional ? own : `${own} (${positional})`;
    });
    return `${predicate} has ${listed(names) || "no column"}`;
  });
  const suggestion = nearest === undefined || /_\d+$/.test(name) ? "" : `did you mean ${nearest}? `;
  return suggestion + (known.join("; ") || "the query reads no table");
}

export function tooWide(query: SqlQuery, width: number): Diagnostic {
  const message = `this query gives ${width} columns, and the limit for a predicate is ${MAX_COLUMNS}`;
  return error("too-many-columns", message, { span: query.span });
}

export function widthFault(query: SqlQuery, width: number, predicate: string, arity: number): Diagnostic {
  return error("arity-mismatch", `this query gives ${counted(width, "column")}, and ${predicate} has ${arity}`, {
    span: query.span,
    hint: `select one column for each argument of ${predicate}`,
  });
}
