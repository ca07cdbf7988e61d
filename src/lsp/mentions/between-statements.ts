import { predicateOfField } from "../../syntax/brackets.js";
import { skipBlanks, statementTokens, type Token } from "../../syntax/tokens.js";
import { mentionsInSubject } from "./in-annotation.js";
import { mentionsInSql } from "./in-sql.js";
import { type Mention, mentionAt, mentionsMatching, parametersIn } from "./mention.js";

const EXPORTED = /(?<=^%%\s*@exports\s+(?:\{.*\}\s*)?(?:[\p{L}\d_]+\s*,\s*)*)(\p{Ll}[\p{L}\d_]*)/dgu;

/** The names in text that the parser gave no statement for: comments, and statements that are half written. */
export function mentionsBetweenStatements(text: string, offset: number): Mention[] {
  const mentions: Mention[] = [];
  for (let at = skipBlanks(text, 0); at < text.length; ) {
    const tokens = statementTokens(text, at);
    for (const mention of guessMentions(text, tokens, offset)) mentions.push(mention);
    at = skipBlanks(text, tokens[tokens.length - 1].end);
  }
  return mentions;
}

/** Tells what a name is from the tokens next to it. */
function guessMentions(text: string, tokens: readonly Token[], offset: number): Mention[] {
  const words = tokens.map(({ start, end }) => text.slice(start, end));
  const arrow = words.findIndex((word) => word === ":-" || word === "<-");
  const scope = offset + tokens[0].start;
  return tokens.flatMap(({ kind, start }, at): Mention[] => {
    const word = words[at];
    const place = offset + start;
    if (kind === "comment")
      return word.includes("@exports") ? mentionsMatching("predicate", EXPORTED, word, place) : [];
    if (kind === "sql") return mentionsInSql(word, place);
    if (kind === "string" && words[at - 1] === "(" && words[at - 2]?.startsWith("@")) {
      return mentionsInSubject(words[at - 2].slice(1), { text: word.slice(1, -1), start: place + 1 });
    }
    if (kind !== "word" || word === "not" || word === "in" || words[at + 1] === ":") return [];
    if (/^\p{Lu}/u.test(word))
      return [{ ...mentionAt("variable", word, place), scope, columnOf: predicateOfField(words, at) }];
    if (!/^\p{Ll}/u.test(word)) return parametersIn(word, place);
    if (/^(=|:|[=!<>]=|[-+*/<>])$/.test(words[at - 1] ?? "")) return [mentionAt("function", word, place)];
    return [mentionAt("predicate", word, place, at < arrow ? "definition" : undefined)];
  });
}
