import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { expect, test } from "vitest";
import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";
import { ROOT } from "../support/cli.js";

const GRAMMAR = join(ROOT, "dist/vadalog.tmLanguage.json");

await oniguruma.loadWASM(readFileSync(createRequire(import.meta.url).resolve("vscode-oniguruma/release/onig.wasm")));
const grammar = (await new textmate.Registry({
  onigLib: Promise.resolve(oniguruma),
  loadGrammar: async () => textmate.parseRawGrammar(readFileSync(GRAMMAR, "utf8"), GRAMMAR),
}).loadGrammar("source.vadalog")) as textmate.IGrammar;

/** The innermost scope of each piece of a text, as VS Code's own tokeniser finds it. */
function scopesIn(text: string) {
  const scopes: Record<string, string> = {};
  let state = textmate.INITIAL;
  for (const line of text.split("\n")) {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
    for (const token of tokens) {
      scopes[line.slice(token.startIndex, token.endIndex).trim()] = token.scopes.at(-1)?.replace(".vadalog", "") ?? "";
    }
    state = ruleStack;
  }
  return scopes;
}

test.for<[string, Record<string, string>]>([
  [
    "notable(Größe,_x) :- not p(1.5e3,#T,${n}), Y = math:sqrt(2), X<-1. % so",
    {
      notable: "entity.name.function",
      Größe: "variable.other",
      _x: "variable.other",
      ":-": "keyword.operator.arrow",
      not: "keyword.operator.word",
      "1.5e3": "constant.numeric",
      "#T": "constant.language",
      "${n}": "variable.parameter",
      "math:sqrt": "support.function.library",
      "<": "keyword.operator",
      "% so": "comment.line.percentage",
    },
  ],
  [
    '@output("a ""b\n% c\\"). next.',
    {
      "@output": "storage.type.annotation",
      '""': "constant.character.escape",
      "% c\\": "string.quoted.double",
      next: "entity.name.function",
    },
  ],
  [
    "p(N) :- firm{name: N, year: date:year(D)} ; q.",
    { "name:": "variable.other.property", "date:year": "support.function.library", ";": "keyword.operator" },
  ],
  [
    "%% @term {int} Age",
    { "@term": "storage.type.vadoc", "{int}": "entity.name.type", Age: "comment.line.documentation" },
  ],
  [
    "p@[2024-01-31,infty) <- <->[0,#P1M] q, #TC(e).",
    {
      "2024-01-31": "constant.other.date",
      infty: "constant.language",
      "<->": "keyword.operator.temporal",
      "#P1M": "constant.other.duration",
      "#TC": "support.function.hash",
    },
  ],
  [
    "r() <-\n  SELECT t.a % 2, 'x. y' -- why. not\n  from t.\nafter(X) :- select(X).",
    {
      SELECT: "keyword.other.sql",
      "t.a %": "meta.embedded.sql",
      "x. y": "string.quoted.single.sql",
      "-- why. not": "comment.line.double-dash.sql",
      from: "keyword.other.sql",
      after: "entity.name.function",
      select: "entity.name.function",
    },
  ],
])("the grammar colours %j", ([text, scopes]) => {
  expect(scopesIn(text)).toMatchObject(scopes);
});
