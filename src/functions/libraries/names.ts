import { collectionOf, LIST, STRING } from "../../core/types.js";
import { listOf } from "../../core/value.js";
import type { Call } from "../call.js";
import { advance, countCodePoints } from "../code-points.js";
import type { FunctionDefinition } from "../definition.js";
import { defineLibrary } from "../library.js";
import { checkTextLength } from "../results.js";
import { damerauLevenshtein, jaroWinkler, levenshtein, soundex, stripAccents } from "../similarity.js";

function ngrams(call: Call): string[] {
  const [characters, size] = [[...call.text(0)], call.whole(1)];
  if (size < 1) call.refuse(1, "a length of 1 or more");
  const count = Math.max(0, characters.length - size + 1);
  checkTextLength(count * size);
  return Array.from({ length: count }, (_, at) => characters.slice(at, at + size).join(""));
}

function pad(side: "left" | "right"): (call: Call) => string {
  return (call) => {
    const [text, length, filler] = [call.text(0), call.whole(1), call.has(2) ? call.text(2) : " "];
    const missing = length - countCodePoints(text);
    if (missing <= 0) return text.slice(0, advance(text, 0, length));
    if (filler === "") call.refuse(2, "some text to pad with");
    const fillerLength = countCodePoints(filler);
    const repeats = Math.floor(missing / fillerLength);
    const rest = filler.slice(0, advance(filler, 0, missing % fillerLength));
    checkTextLength(text.length + repeats * filler.length + rest.length);
    const padding = filler.repeat(repeats) + rest;
    return side === "left" ? padding + text : text + padding;
  };
}

export const names: readonly FunctionDefinition[] = defineLibrary("strings", [
  {
    signature: "levenshtein(A,B)",
    summary: "The fewest insertions, deletions and replacements of a character that turn `A` into `B`.",
    example: ['levenshtein("Meyer","Maier")', "2"],
    added: true,
    readsText: 2,
    gives: "int",
    evaluate: (call) => BigInt(levenshtein(call.text(0), call.text(1))),
  },
  {
    signature: "damerau_levenshtein(A,B)",
    summary: "The same, where a swap of two neighbours also counts as one step.",
    example: ['damerau_levenshtein("Smith","Simth")', "1"],
    added: true,
    readsText: 2,
    gives: "int",
    evaluate: (call) => BigInt(damerauLevenshtein(call.text(0), call.text(1))),
  },
  {
    signature: "jaro_winkler(A,B)",
    aliases: ["jaro_winkler_similarity"],
    summary:
      "A similarity from 0.0 to 1.0 that favours a common start. Letter case counts, and an empty string gives 0.0.",
    example: ['math:round(jaro_winkler("Petrov","Petroff"),2)', "0.91"],
    added: true,
    readsText: 2,
    gives: "double",
    evaluate: (call) => jaroWinkler(call.text(0), call.text(1)),
  },
  {
    signature: "soundex(S)",
    summary: "The American Soundex code, which names that sound alike share. It reads only Latin letters.",
    example: ['soundex("Schmidt")', '"S530"'],
    added: true,
    readsText: 1,
    gives: "string",
    evaluate: (call) => soundex(call.text(0)),
  },
  {
    signature: "strip_accents(S)",
    summary: "`S` without its combining marks. Letters such as `ø` and `ß` have none, and stay.",
    example: ['strip_accents("Société")', '"Societe"'],
    added: true,
    readsText: 1,
    gives: "string",
    evaluate: (call) => stripAccents(call.text(0)),
  },
  {
    signature: "ngrams(S,N)",
    summary: "The list of all runs of `N` characters, from left to right.",
    example: ['ngrams("acme",3)', '["acm","cme"]'],
    added: true,
    readsText: 1,
    gives: () => collectionOf(LIST, STRING),
    evaluate: (call) => listOf(ngrams(call)),
  },
  {
    signature: "lpad(S,Length[,Filler])",
    summary: "`S` made `Length` long with `Filler`, or else spaces, in front. A longer `S` loses its end.",
    example: ['lpad("4711",6,"0")', '"004711"'],
    added: true,
    readsText: 1,
    gives: "string",
    evaluate: pad("left"),
  },
  {
    signature: "rpad(S,Length[,Filler])",
    summary: "Like `lpad`, but fills at the end.",
    example: ['rpad("ab",5,".-")', '"ab.-."'],
    added: true,
    readsText: 1,
    gives: "string",
    evaluate: pad("right"),
  },
]);
