import { type DiagnosticDetails, ExitCode, failure } from "../../core/diagnostic.js";
import { quotedName } from "../../core/duckdb.js";
import { parameterText } from "../../core/literal.js";
import type { Span } from "../../core/source.js";
import type { Value } from "../../core/value.js";
import type { QueryParameters } from "../../syntax/ast.js";
import { type Edit, edited, type MappedText, spanOfWord } from "./mapped-text.js";

const COMMENT = String.raw`--[^\r\n]*|/\*[\s\S]*?\*/`;
const QUOTED = "(?:'[^']*')+|(?:\"[^\"]*\")+|(?:`[^`]*`)+";
const REFERENCE = /\$\{([\p{L}\d_]+)\}/u;
const PLACEHOLDER = String.raw`(?<![\p{L}\d_$])\$[\p{L}\d_]+|\?`;
const TOKEN = new RegExp(`${COMMENT}|${QUOTED}|${REFERENCE.source}|${PLACEHOLDER}`, "gu");

/** Turns backticks into double quotes, and each `${name}` into a bound parameter, also inside a string. */
export function toDuckDbDialect(
  written: MappedText,
  values: QueryParameters,
  span: Span,
): { readonly sql: MappedText; readonly parameters: readonly Value[] } {
  const parameters: Value[] = [];
  const placeholders = new Map<string, string>();
  const edits: Edit[] = [];
  for (const { 0: token, 1: reference, index: start } of written.text.matchAll(TOKEN)) {
    const place = (): DiagnosticDetails => ({ span: spanOfWord(written, start, span) });
    // One name keeps one number, so that an expression equals its copy in GROUP BY.
    const bind = (name: string, asText: boolean): string => {
      if (/^\d+$/.test(name)) throw unboundParameter(`\${${name}}`, place());
      // The module resolver has reported a name without a value.
      const value = values.get(name) ?? "";
      const key = `${asText} ${name}`;
      const bound = asText ? parameterText(value) : value;
      if (!placeholders.has(key)) placeholders.set(key, `$${parameters.push(bound)}`);
      return placeholders.get(key) as string;
    };
    let text = token;
    if (reference !== undefined) text = ` ${bind(reference, false)} `;
    else if (token[0] === "$" || token === "?") throw unboundParameter(token, place());
    else if (token[0] === "`") text = quotedName(token.slice(1, -1).replaceAll("``", "`"));
    else if (token[0] === "'" && REFERENCE.test(token)) text = concatenation(token, (name) => bind(name, true));
    if (text !== token) edits.push({ start, end: start + token.length, text });
  }
  return { sql: edited(written, edits), parameters };
}

/** Syntax of other dialects. Each pattern reaches to the word at which DuckDB gives up. */
const FOREIGN_SYNTAX: readonly (readonly [RegExp, string])[] = [
  [/\bLEFT\s+(SEMI|ANTI)\b/gi, "write SEMI JOIN or ANTI JOIN, without LEFT"],
  [/\b(NOT\s+)?(RLIKE|REGEXP)\b\s*\S/gi, "write rlike(text, pattern)"],
  [/\bDIV\s+\S/gi, "write a // b to divide integers"],
  [/\bMOD\s+\S/gi, "write a % b for the remainder"],
  [/\bTOP\s+\d/gi, "end the query with LIMIT n"],
  [/\bWITH\s+(ROLLUP|CUBE)\b/gi, "write GROUP BY ROLLUP (a, b), or CUBE (a, b)"],
  [/\bMINUS\s+\S/gi, "write EXCEPT"],
  [/\bLATERAL\s+VIEW\s+\S/gi, "write FROM t, unnest(list) AS u(item)"],
  [/\bSEPARATOR\s+'/gi, "write string_agg(text, separator)"],
];

/** How DuckDB writes what stands at the offset of a syntax error, if that is a habit from another dialect. */
export function otherDialectHint(text: string, offset: number): string | undefined {
  const covers = ({ 0: found, index }: RegExpExecArray): boolean => index <= offset && offset < index + found.length;
  return FOREIGN_SYNTAX.find(([pattern]) => [...text.matchAll(pattern)].some(covers))?.[1];
}

function concatenation(string: string, bind: (name: string) => string): string {
  const pieces = string.slice(1, -1).split(REFERENCE);
  const parts = pieces.map((piece, at) => (at % 2 === 1 ? bind(piece) : piece && `'${piece}'`));
  return `(${parts.filter(Boolean).join(" || ")})`;
}

function unboundParameter(written: string, details: DiagnosticDetails): Error {
  const hint = 'write ${name}, and give it a value with @param("name", VALUE). or -p name=VALUE';
  return failure(ExitCode.program, "sql-parameter", `nothing gives ${written} a value`, { ...details, hint });
}
