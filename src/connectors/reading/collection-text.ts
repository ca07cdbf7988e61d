import { parseDate } from "../../core/dates.js";
import { longDecimal, parseDecimal } from "../../core/decimal.js";
import { MAX_NESTING } from "../../core/limits.js";
import { fitsInteger, listOf, setOf, structOfAlternating, type Value } from "../../core/value.js";

const PROGRAM_TOKEN = /"[^"]*(?:""[^"]*)*"|struct\(|[[\]{}(),]|[^\s[\]{}(),"][^[\]{}(),"]*|"/g;
const JSON_TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|[[\]{},:]|[^\s[\]{},:"]+|"/g;
/** An item with an escape or a bracket in it is left out, since its meaning depends on who wrote it. */
const LOOSE_ITEM = /\s*(?:'([^'\\]*)'\s*|"([^"\\]*)"\s*|([^\s,'"[\]{}][^,"[\]{}]*)),/y;
const CLOSERS: Readonly<Record<string, string>> = { "[": "]", "{": "}", "struct(": ")" };

/**
 * A list, set or struct in a cell, as a program writes it or as JSON. Undefined if the text is neither. With `isExact`,
 * a number that a double would round is a decimal.
 */
export function parseCollection(text: string, freshNull: () => Value, isExact: boolean = false): Value | undefined {
  const readItem =
    (json: boolean) =>
    (token: string): Value | undefined =>
      (isExact ? longDecimal(token) : undefined) ?? scalar(token, json, freshNull);
  return parseTokens(text, false, readItem(false)) ?? parseTokens(text, true, readItem(true));
}

/** Strings as Spark and Python print them: `[a, b]` or `['a', 'b']`. Undefined for any other text. */
export function parseLooseStrings(text: string): Value | undefined {
  if (!/^\[.*\]$|^\{.*\}$/s.test(text)) return undefined;
  const items: string[] = [];
  const inside = `${text.slice(1, -1)},`;
  for (LOOSE_ITEM.lastIndex = 0; LOOSE_ITEM.lastIndex < inside.length; ) {
    const [, singleQuoted, doubleQuoted, bare] = LOOSE_ITEM.exec(inside) ?? [];
    const item = singleQuoted ?? doubleQuoted ?? bare?.trim();
    if (item === undefined) return undefined;
    items.push(item);
  }
  return text[0] === "[" ? listOf(items) : setOf(items);
}

function parseTokens(text: string, json: boolean, readItem: (token: string) => Value | undefined): Value | undefined {
  const tokens = text.match(json ? JSON_TOKEN : PROGRAM_TOKEN) ?? [];
  let at = 0;
  const parse = (depth: number): Value | undefined => {
    const opener = tokens[at++] ?? "";
    if (!Object.hasOwn(CLOSERS, opener)) return readItem(opener.trim());
    const keyed = opener === (json ? "{" : "struct(");
    const items: Value[] = [];
    while (tokens[at] !== CLOSERS[opener]) {
      const separator = json && keyed && items.length % 2 === 1 ? ":" : ",";
      if (depth === MAX_NESTING || (items.length > 0 && tokens[at++] !== separator)) return undefined;
      const item = parse(depth + 1);
      if (item === undefined) return undefined;
      items.push(item);
    }
    at++;
    if (keyed) return structOfAlternating(items);
    return opener === "[" ? listOf(items) : setOf(items);
  };
  const value = parse(0);
  return at === tokens.length ? value : undefined;
}

function scalar(token: string, json: boolean, freshNull: () => Value): Value | undefined {
  if (token.length > 1 && token[0] === '"') return json ? jsonString(token) : token.slice(1, -1).replaceAll('""', '"');
  if (/^(?:#T|#F|true|false)$/.test(token)) return token === "#T" || token === "true";
  if (/^(?:null|z\d+)$/.test(token)) return freshNull();
  if (/^-?\d+(?:\.\d+)?m$/.test(token)) return parseDecimal(token.slice(0, -1));
  if (/^-?\d{1,19}$/.test(token)) {
    const integer = BigInt(token);
    return fitsInteger(integer) ? integer : undefined;
  }
  return /^-?\d+(?:\.\d+)?(?:e[+-]?\d+)?$/i.test(token) && Number.isFinite(Number(token))
    ? Number(token)
    : parseDate(token);
}

function jsonString(token: string): string | undefined {
  try {
    return JSON.parse(token);
  } catch {
    return undefined;
  }
}
