import { append } from "../../core/lists.js";
import type { Endpoint } from "../declarations.js";

const KIND = /\s*([\p{L}_][\p{L}\p{N}_.-]*)(?:[\s,]+|$)/uy;
const OPTION_NAME = /([A-Za-z_][\w.-]*)\s*=[ ]*/y;
const QUOTED_VALUE = /'((?:[^']|'')*)'|"((?:[^"]|"")*)"/y;
/** A list in brackets, a lone comma, or all up to the next comma or option. */
const BARE_VALUE = /\[[^\]]*\]|,(?=\s*(?:,|$))|(?:[^,\s]|\s+(?![\s,]|$|[A-Za-z_][\w.-]*\s*=))*/y;
const SEPARATOR = /[\s,]+|$/y;
const REPEATABLE: readonly string[] = ["nullstring"];
const ESCAPES: Readonly<Record<string, string>> = { "\\t": "\t", "\\n": "\n", "\\r": "\r" };

/** Reads `KIND option=value, option='value'`. A problem never quotes the text, since that may hold a password. */
export function parseEndpoint(
  text: string,
): Pick<Endpoint, "kind" | "options" | "repeats"> | { readonly problem: string } {
  let offset = 0;
  const take = (pattern: RegExp): RegExpExecArray | null => {
    pattern.lastIndex = offset;
    const match = pattern.exec(text);
    if (match) offset = pattern.lastIndex;
    return match;
  };

  const kind = take(KIND)?.[1];
  if (kind === undefined) return { problem: "this does not start with a kind of source, such as csv or postgres" };
  const options = new Map<string, string>();
  let repeats: Map<string, string[]> | undefined;
  for (let count = 1; offset < text.length; count++) {
    const ordinal = `option ${count}`;
    const name = take(OPTION_NAME)?.[1].toLowerCase();
    if (name === undefined) return { problem: `${ordinal} is not of the form name=value` };
    if (options.has(name) && !REPEATABLE.includes(name)) return { problem: `${ordinal} repeats an earlier one` };
    const quote = text[offset] === "'" || text[offset] === '"' ? text[offset] : undefined;
    const written = take(quote ? QUOTED_VALUE : BARE_VALUE)?.[0];
    if (written === undefined) return { problem: `the quote around the value of ${ordinal} is never closed` };
    if (!take(SEPARATOR)) return { problem: `a comma is missing after ${ordinal}` };
    const value = quote ? written.slice(1, -1).replaceAll(quote + quote, quote) : written;
    const unescaped = name === "password" ? value : value.replace(/\\[tnr]/g, (sequence) => ESCAPES[sequence]);
    if (options.has(name)) {
      repeats ??= new Map();
      append(repeats, name, unescaped);
    } else options.set(name, unescaped);
  }
  return { kind, options, ...(repeats && { repeats }) };
}
