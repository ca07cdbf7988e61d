import { type Diagnostic, error } from "../core/diagnostic.js";
import { positionOf, type SourceFile, type Span } from "../core/source.js";
import { openBrackets } from "./brackets.js";
import { type Scene, slipAt } from "./slips.js";
import { endOfLine, type Token } from "./tokens.js";

const CLOSERS: Readonly<Record<string, string>> = { "(": ")", "[": "]", "{": "}" };
const BEFORE_INTERVAL = /^(@|<[-+]>|\[[-+]\]|[◆■])$/;
const MAX_SHOWN = 30;

interface Mistake {
  readonly diagnostic: Diagnostic;
  /** Where the next statement most likely starts. */
  readonly resume: number;
}

/** A quote that is left open swallows text up to the next one, so the first string that leaves its line is to blame. */
export function unclosedQuote(
  file: SourceFile,
  text: string,
  tokens: readonly Token[],
): { diagnostic: Diagnostic; quote: number } {
  const isSuspect = (token: Token): boolean =>
    leavesItsLine(text, token) ||
    (token.kind === "string" && /^\\"[^\s,)\]}.]/.test(text.slice(token.end - 2, token.end + 1)));
  const { start } = tokens.find(isSuspect) ?? tokens[tokens.length - 1];
  const what = text[start] === "/" ? "comment" : "string";
  const hint = text[start] === '"' ? 'end it with ", and write "" (not \\") for a quote inside it' : undefined;
  const span = { file, start, end: start + 1 };
  return { diagnostic: error("unclosed-string", `this ${what} is never closed`, { span, hint }), quote: start };
}

function leavesItsLine(text: string, token: Token): boolean {
  return token.kind === "string" && /[\r\n]/.test(text.slice(token.start, token.end));
}

/** Says in the user's terms why the grammar could read no further than `offset`. */
export function explainMistake(
  file: SourceFile,
  text: string,
  allTokens: readonly Token[],
  offset: number,
  isStatement: boolean,
): Mistake {
  const tokens = allTokens.filter((token) => token.kind !== "comment");
  const words = tokens.map(({ start, end }) => text.slice(start, end));
  const last = tokens.length - 1;
  const reached = tokens.findIndex((token) => token.end > offset);
  const at = reached >= 0 ? reached : last + Number(words[last] !== ".");
  const spanAt = (index: number): Span =>
    index <= last
      ? { file, start: tokens[index].start, end: tokens[index].end }
      : { file, start: tokens[last].end, end: tokens[last].end };
  const resume = endOfMistake(text, tokens[last].end);

  const previous = tokens[at - 1];
  if (previous && previous.end === tokens[at]?.start && leavesItsLine(text, previous)) {
    const { diagnostic, quote } = unclosedQuote(file, text, [previous]);
    return { diagnostic, resume: endOfLine(text, quote) };
  }
  const open = openBrackets(words, at).at(-1);
  const stacked = words[at] === "." && open === undefined ? lastOfAnnotations(words, at) : undefined;
  if (stacked !== undefined) return { diagnostic: missingStop(file, tokens[stacked - 1], false), resume };
  const inBody = words.slice(0, at).some((word) => word === ":-" || word === "<-");
  const next = text.slice(tokens[last].end, tokens[last].end + 1).trim();
  const scene: Scene = { words: [...words, next], at, inBody, inBrackets: open !== undefined };
  const slip = slipAt(scene);
  if (slip) return { diagnostic: error("syntax", slip.message, { span: spanAt(slip.at), hint: slip.hint }), resume };

  const afterTerm = previous !== undefined && (previous.kind !== "symbol" || /^[)\]}]$/.test(words[at - 1]));
  const onNewLine = previous !== undefined && /[\r\n]/.test(text.slice(previous.end, tokens[at]?.start));
  const startsStatement = tokens[at]?.kind === "word" && (onNewLine || words[at][0] === "@" || !inBody);
  if (isStatement && afterTerm && open === undefined && (at > last || startsStatement)) {
    const diagnostic = missingStop(file, previous, inBody && at <= last);
    // What follows in a body may as well be the rest of that body, so it is read again only if it starts a line.
    const isNext = at <= last && (!inBody || /[\r\n]/.test(text[tokens[at].start - 1]));
    return { diagnostic, resume: isNext ? tokens[at].start : resume };
  }
  const wanted = afterTerm ? afterATerm(scene, open, isStatement) : beforeATerm(scene, isStatement);
  const message = `expected ${wanted}, but ${at > last ? "the text ends" : `found ${shown(words[at])}`}`;
  const hint =
    afterTerm && open !== undefined && words[at] !== CLOSERS[words[open]]
      ? stillOpen(words[open], spanAt(open))
      : undefined;
  return { diagnostic: error("syntax", message, { span: spanAt(at), hint }), resume };
}

/** A full stop that more text touches, as in `.5`, was hardly meant to end the statement: skip the rest of its line. */
function endOfMistake(text: string, end: number): number {
  return /^(\d|[.,)\]}]|decl\b|input\b|output\b)/.test(text.slice(end, end + 8)) ? endOfLine(text, end) : end;
}

/** Where the last annotation starts, if the words before `end` are several annotations and nothing else. */
function lastOfAnnotations(words: readonly string[], end: number): number | undefined {
  let depth = 0;
  let start = 0;
  for (let at = 0; at < end; at++) {
    if (/^[([{]$/.test(words[at])) depth++;
    else if (/^[)\]}]$/.test(words[at])) depth--;
    else if (depth === 0 && !/^@./.test(words[at])) return undefined;
    else if (depth === 0) start = at;
  }
  return start > 0 ? start : undefined;
}

function missingStop(file: SourceFile, after: Token, orComma: boolean): Diagnostic {
  const span = { file, start: after.end, end: after.end };
  const hint = /^ *% *[\dA-Z]+ *[=,.)]/.test(file.text.slice(after.end, after.end + MAX_SHOWN))
    ? "% starts a comment; for a remainder, write math:mod(X,2)"
    : "every fact, rule and annotation ends with a full stop";
  return error("syntax", `expected ${orComma ? "a comma or " : ""}a full stop here`, { span, hint });
}

function afterATerm({ words, at, inBody }: Scene, open: number | undefined, isStatement: boolean): string {
  if (words[at - 1] === "not") return "an atom after `not`";
  if (open !== undefined && words[at] === CLOSERS[words[open]] && BEFORE_INTERVAL.test(words[open - 1] ?? "")) {
    return "an interval with two ends, such as [3,3] for an instant";
  }
  if (open !== undefined) return `a comma or \`${CLOSERS[words[open]]}\``;
  if (!isStatement) return "an operator or the end";
  return inBody ? "a comma or a full stop" : "a full stop or `:-`";
}

function beforeATerm({ words, at, inBody, inBrackets }: Scene, isStatement: boolean): string {
  if (at === 0) return isStatement ? "a fact, a rule or an annotation" : "a value";
  const previous = words[at - 1];
  if (BEFORE_INTERVAL.test(previous)) return `an interval such as [0,5] after ${shown(previous)}`;
  if (previous === "/\\" || previous === "\\/")
    return `a count and a unit such as \`1 months\` after ${shown(previous)}`;
  if (previous === ";") return "an atom or a condition after `;`";
  if (inBrackets || !/^(,|:-|<-)$/.test(previous)) return `a value or a variable after ${shown(previous)}`;
  return `${inBody ? "an atom or a condition" : "an atom"} after ${shown(previous)}`;
}

function stillOpen(bracket: string, { file, start }: Span): string {
  const { line, column } = positionOf(file, start);
  return `the \`${bracket}\` at line ${line}, column ${column} is still open`;
}

function shown(word: string): string {
  if (word === ".") return "a full stop";
  // Its text might be a password.
  if (word[0] === '"') return "a string";
  if (/^[\p{C}\p{Z}\p{M}]$/u.test(word)) {
    return `the character U+${word.codePointAt(0)?.toString(16).toUpperCase().padStart(4, "0")}`;
  }
  const [line] = word.slice(0, MAX_SHOWN).split(/\p{Cc}/u);
  return `\`${line}${line.length < word.length ? "…" : ""}\``;
}
