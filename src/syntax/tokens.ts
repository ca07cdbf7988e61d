/** Where words, strings, comments and statements end. What they may be put together into is the grammar's business. */
export interface Token {
  /** An `unclosed` string or SQL quote runs to the end of the text. */
  readonly kind: "comment" | "string" | "sql" | "unclosed" | "number" | "word" | "symbol";
  readonly start: number;
  readonly end: number;
}

export const NUMBER_OR_DATE: RegExp =
  /\d{4}-\d\d-\d\d(?:[ T]\d\d:\d\d:\d\d(?:\.\d+)?)?(?!\d)|-?\d+(?:\.\d+)?(?:m(?![\p{L}\d_])|[eE][+-]?\d+)?/uy;
const WORD = /#P(?:[\dA-Z]|\.\d)+(?![\p{L}_])|\$\{[\p{L}\d_]+\}|[@#]?[\p{L}_][\p{L}\d_]*/uy;
const SYMBOL = /<[-+]>|\[[-+]\]|:-|<-|[=!<>]=|<>|&&|\|\||\/\\|\\\/|./suy;
const SQL_START = /(?:\(\s*)*(select|with)(?![\p{L}\d_])(?!\s*(?:[,=<>!@&|):%]|\.(?!\d)|in(?![\p{L}\d_])))(\s*\()?/iuy;

export function isBlank(code: number): boolean {
  return code === 32 || (code >= 9 && code <= 13) || code === 0xa0 || code === 0xfeff;
}

export function skipBlanks(text: string, from: number): number {
  let at = from;
  while (isBlank(text.charCodeAt(at))) at++;
  return at;
}

export function skipBlanksAndComments(text: string, from: number): number {
  let at = skipBlanks(text, from);
  while (text[at] === "%") at = skipBlanks(text, endOfLine(text, at));
  return at;
}

export function endOfLine(text: string, from: number): number {
  let at = from;
  while (at < text.length && text[at] !== "\n" && text[at] !== "\r") at++;
  return at;
}

/** The offset after the string that opens at `start`, or -1 if it never closes. */
export function endOfString(text: string, start: number): number {
  let quote = text.indexOf('"', start + 1);
  while (quote >= 0 && text[quote + 1] === '"') quote = text.indexOf('"', quote + 2);
  return quote < 0 ? -1 : quote + 1;
}

/** The offset after a match of a sticky pattern at `start`, or -1. */
export function endOfMatch(pattern: RegExp, text: string, start: number): number {
  pattern.lastIndex = start;
  return pattern.test(text) ? pattern.lastIndex : -1;
}

export function startsSql(text: string, start: number): boolean {
  if (!"(sSwW".includes(text[start])) return false;
  SQL_START.lastIndex = start;
  const match = SQL_START.exec(text);
  return match !== null && (match[2] === undefined || match[1] === match[1].toUpperCase());
}

/** The tokens from `start` up to and with the statement's full stop, or up to the end of the text. */
export function statementTokens(text: string, start: number): Token[] {
  const tokens: Token[] = [];
  let part: "head" | "arrow" | "body" = "head";
  for (let at = skipBlanks(text, start); at < text.length; ) {
    const token: Token = part === "arrow" && startsSql(text, at) ? sqlToken(text, at) : tokenAt(text, at);
    tokens.push(token);
    const symbol = token.kind === "symbol" ? text.slice(token.start, token.end) : "";
    if (symbol === ".") break;
    if (part === "head" && (symbol === ":-" || symbol === "<-")) part = "arrow";
    else if (part === "arrow" && token.kind !== "comment") part = "body";
    at = skipBlanks(text, token.end);
  }
  return tokens;
}

function tokenAt(text: string, start: number): Token {
  if (text[start] === "%") return { kind: "comment", start, end: endOfLine(text, start) };
  if (text[start] === '"') {
    const end = endOfString(text, start);
    return end < 0 ? { kind: "unclosed", start, end: text.length } : { kind: "string", start, end };
  }
  const numberEnd = text[start] === "-" ? -1 : endOfMatch(NUMBER_OR_DATE, text, start);
  if (numberEnd >= 0) return { kind: "number", start, end: numberEnd };
  const wordEnd = endOfMatch(WORD, text, start);
  if (wordEnd >= 0) return { kind: "word", start, end: wordEnd };
  return { kind: "symbol", start, end: endOfMatch(SYMBOL, text, start) };
}

function sqlToken(text: string, start: number): Token {
  let at = start;
  while (at < text.length && !(text[at] === "." && (at + 1 === text.length || isBlank(text.charCodeAt(at + 1))))) {
    const end = endOfSqlPart(text, at);
    if (end < 0) return { kind: "unclosed", start: at, end: text.length };
    at = end;
  }
  return { kind: "sql", start, end: at };
}

/** The offset after the quoted text, comment or single character at `start`, or -1 if it never closes. */
export function endOfSqlPart(text: string, start: number): number {
  if (text.startsWith("--", start)) return endOfLine(text, start);
  const closer = text.startsWith("/*", start) ? "*/" : text[start];
  if (closer !== "*/" && closer !== "'" && closer !== '"' && closer !== "`") return start + 1;
  const close = text.indexOf(closer, start + closer.length);
  return close < 0 ? -1 : close + closer.length;
}
