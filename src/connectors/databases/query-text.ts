import type { Value } from "../../core/value.js";
import { cellText } from "../cells.js";
import type { Location, QueryArguments } from "../connector.js";
import { dataFault } from "./faults.js";

/** A statement and the values of its placeholders, in order. */
export interface Statement {
  readonly text: string;
  readonly values: readonly Value[];
}

/** As much of a query language as it takes to find the `${…}` references in a query and to bind them. */
export interface QuerySyntax {
  /** The source of a regular expression for one string. */
  readonly string: string;
  /** The same for one comment. */
  readonly comment: string;
  /** The same for anything else in which a reference means nothing, such as a quoted name. */
  readonly opaque: string;
  /** The placeholder for the value, which is parameter `index`, counted from 1. */
  readonly placeholder: (value: Value, index: number) => string;
  readonly concatenate: (parts: readonly string[]) => string;
}

const REFERENCE = String.raw`\$\\?\{(\w+)\}`;

/** Builds a statement whose values go through `bind`, which gives their placeholders. */
export function statementOf(syntax: QuerySyntax, build: (bind: (value: Value) => string) => string): Statement {
  const values: Value[] = [];
  const text = build((value) => syntax.placeholder(value, values.push(value)));
  return { text, values };
}

/** The query without its comments and its final semicolon. */
export function bareQuery(query: string, { string, comment, opaque }: QuerySyntax): string {
  const bare = query.replace(
    new RegExp(`(${opaque}|${string})|${comment}`, "g"),
    (_match, kept?: string) => kept ?? " ",
  );
  return bare.trim().replace(/;$/, "");
}

/**
 * A `@qbind` query once for each demand, or just once if it has no positions. `${1}` and `${name}` become bound
 * parameters, also inside a string, as in `like '${1}%'`.
 */
export function* boundQueries(
  location: Location,
  syntax: QuerySyntax,
  demands: readonly QueryArguments[] = [new Map()],
): Generator<Statement> {
  const query = bareQuery(location.inner, syntax);
  const tokens = new RegExp(`${syntax.opaque}|(?<string>${syntax.string})|(?<reference>${REFERENCE})`, "g");
  const reference = new RegExp(REFERENCE);
  for (const demand of demands) {
    const argument = (name: string): Value => {
      const value = demand.get(Number(name)) ?? location.parameters?.get(name);
      if (value === undefined) throw dataFault(location, "unbound-parameter", `nothing gives \${${name}} a value`);
      return value;
    };
    yield statementOf(syntax, (bind) =>
      query.replace(tokens, (token: string, ...rest: unknown[]) => {
        const groups = rest.at(-1) as { readonly string?: string; readonly reference?: string };
        const pieces = token.split(reference);
        if (groups.reference) return bind(argument(pieces[1]));
        if (!groups.string || pieces.length === 1) return token;
        return boundString(token, reference, syntax, (name) => bind(cellText(argument(name))));
      }),
    );
  }
}

function boundString(token: string, reference: RegExp, syntax: QuerySyntax, bind: (name: string) => string): string {
  const quote = token[0];
  const parts = token
    .slice(1, -1)
    .split(reference)
    .map((piece, at) => (at % 2 === 1 ? bind(piece) : piece && quote + piece + quote))
    .filter(Boolean);
  return parts.length === 1 ? parts[0] : syntax.concatenate(parts);
}
