import { collectionOf, LIST, STRING } from "../../core/types.js";
import { isNull, listOf } from "../../core/value.js";
import type { Call } from "../call.js";
import { toText } from "../casts.js";
import { advance, countCodePoints } from "../code-points.js";
import { hasElement, isCollection } from "../collections.js";
import type { FunctionDefinition } from "../definition.js";
import { defineLibrary } from "../library.js";
import { checkTextLength, joinTexts } from "../results.js";

function substring(call: Call): string {
  const text = call.text(0);
  const from = Math.max(0, call.whole(1));
  const start = advance(text, 0, from);
  return text.slice(start, call.has(2) ? advance(text, start, call.whole(2) - from) : undefined);
}

function split(text: string, separator: string): string[] {
  return separator === "" ? [...text] : text.split(separator);
}

function withinLimit(text: string): string {
  checkTextLength(text.length);
  return text;
}

export const strings: readonly FunctionDefinition[] = defineLibrary("strings", [
  {
    signature: "substring(S,From[,To])",
    summary: "The characters from `From` up to but not including `To`, counting from 0. Both are clipped to `S`.",
    example: ['substring("holding",1,4)', '"old"'],
    readsText: 1,
    gives: "string",
    evaluate: substring,
  },
  {
    signature: "contains(S,Part)",
    summary: "Whether `Part` occurs in the string `S`, or is an element of the collection `S`.",
    example: ['contains("holding","old")', "#T"],
    readsText: 1,
    gives: "boolean",
    evaluate: (call) => {
      const [whole, part] = call.args;
      return isCollection(whole) ? hasElement(whole, part) : call.text(0).includes(call.text(1));
    },
  },
  {
    signature: "contains_any(S,Parts)",
    summary: "Whether any string of the collection `Parts` occurs in `S`.",
    example: ['contains_any("Acme Ltd",["Inc","Ltd"])', "#T"],
    readsText: 1,
    gives: "boolean",
    evaluate: (call) => {
      const text = call.text(0);
      return call.collection(1).items.some((part) => !isNull(part) && text.includes(toText(part)));
    },
  },
  {
    signature: "starts_with(S,Prefix)",
    summary: "Whether `S` begins with `Prefix`.",
    example: ['starts_with("IT60X","IT")', "#T"],
    readsText: 2,
    gives: "boolean",
    evaluate: (call) => call.text(0).startsWith(call.text(1)),
  },
  {
    signature: "ends_with(S,Suffix)",
    summary: "Whether `S` ends with `Suffix`.",
    example: ['ends_with("Acme Ltd","Inc")', "#F"],
    readsText: 2,
    gives: "boolean",
    evaluate: (call) => call.text(0).endsWith(call.text(1)),
  },
  {
    signature: "index_of(S,Part)",
    summary: "Where `Part` first occurs in `S`, counting from 0, or -1.",
    example: ['index_of("holding","d")', "3"],
    readsText: 2,
    gives: "int",
    evaluate: (call) => {
      const offset = call.text(0).indexOf(call.text(1));
      return offset < 0 ? -1n : BigInt(countCodePoints(call.text(0).slice(0, offset)));
    },
  },
  {
    signature: "string_length(S)",
    aliases: ["length"],
    summary: "The number of characters.",
    example: ['string_length("Zürich")', "6"],
    readsText: 1,
    gives: "int",
    evaluate: (call) => BigInt(countCodePoints(call.text(0))),
  },
  {
    signature: "is_empty(S)",
    summary: "Whether a string has no characters, or a collection no elements.",
    example: ['is_empty("")', "#T"],
    readsText: 1,
    gives: "boolean",
    evaluate: (call) => (isCollection(call.args[0]) ? call.args[0].items : call.text(0)).length === 0,
  },
  {
    signature: "concat(X,…)",
    summary: "The texts of all the values, one after another.",
    example: ['concat("Q",3,"-",2025)', '"Q3-2025"'],
    gives: "string",
    evaluate: (call) => joinTexts(call.args.map(toText), ""),
  },
  {
    signature: "concat_ws(Separator,X,…)",
    summary: "The texts of the values with `Separator` between them. A collection gives its elements.",
    example: ['concat_ws("/","eu",["it",39])', '"eu/it/39"'],
    gives: "string",
    evaluate: (call) => {
      const values = call.args.slice(1).flatMap((value) => (isCollection(value) ? value.items : [value]));
      return joinTexts(values.filter((value) => !isNull(value)).map(toText), call.text(0));
    },
  },
  {
    signature: "join(C[,Separator])",
    summary: "The texts of a collection's elements, with `Separator` between them. Nulls are left out.",
    example: ['join(["a","b"],", ")', '"a, b"'],
    gives: "string",
    evaluate: (call) => {
      const values = call.collection(0).items.filter((value) => !isNull(value));
      return joinTexts(values.map(toText), call.has(1) ? call.text(1) : "");
    },
  },
  {
    signature: "split(S,Separator)",
    summary: "The list of the parts between separators, which are plain text. An empty one gives the characters.",
    example: ['split("a.b..c",".")', '["a","b","","c"]'],
    readsText: 2,
    gives: () => collectionOf(LIST, STRING),
    evaluate: (call) => listOf(split(call.text(0), call.text(1))),
  },
  {
    signature: "replace(S,Old,New)",
    summary: "`S` with `New` for each occurrence of the plain text `Old`. An empty `Old` changes nothing.",
    example: ['replace("1.200.000",".","")', '"1200000"'],
    readsText: 3,
    gives: "string",
    evaluate: (call) => {
      const [text, old, replacement] = [call.text(0), call.text(1), call.text(2)];
      return old === "" ? text : joinTexts(text.split(old), replacement);
    },
  },
  {
    signature: "to_lower(S)",
    aliases: ["lower"],
    summary: "`S` in lower case, whatever the machine's locale.",
    example: ['to_lower("ÉCU")', '"écu"'],
    readsText: 1,
    gives: "string",
    evaluate: (call) => withinLimit(call.text(0).toLowerCase()),
  },
  {
    signature: "to_upper(S)",
    aliases: ["upper"],
    summary: "`S` in upper case, whatever the machine's locale.",
    example: ['to_upper("écu")', '"ÉCU"'],
    readsText: 1,
    gives: "string",
    evaluate: (call) => withinLimit(call.text(0).toUpperCase()),
  },
  {
    signature: "strip(S)",
    aliases: ["trim"],
    summary: "`S` without white space at either end.",
    example: ['strip("  a b ")', '"a b"'],
    readsText: 1,
    gives: "string",
    evaluate: (call) => call.text(0).trim(),
  },
]);
