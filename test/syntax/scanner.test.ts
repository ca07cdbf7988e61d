import fc from "fast-check";
import { expect, test } from "vitest";
import { matchStatement } from "../../src/syntax/match.js";
import { Scanner } from "../../src/syntax/scanner.js";
import { anyStatement, plainStatement, spaced } from "./programs.js";

function expectAgreement(text: string) {
  const file = { path: "main.vada", text };
  const scanner = new Scanner(file, text);
  const scanned = scanner.statementAt(0);
  if (scanned) expect(matchStatement(file, text, 0)).toEqual({ tree: scanned, diagnostics: [], end: scanner.end });
  return scanned;
}

test("the scanner reads every plain statement, and gives the grammar's tree and spans", () => {
  fc.assert(
    fc.property(spaced(plainStatement), (text) => void expect(expectAgreement(text)).toBeDefined()),
    { seed: 1, numRuns: 300 },
  );
});

test("whatever else the scanner accepts, the grammar reads in the same way", () => {
  const splinter = fc.constantFrom(...'.,()[]{}"%@#-_ é0aXeT<>=:', "", "not ", "select ", "infty");
  const damaged = fc
    .tuple(spaced(fc.oneof({ weight: 3, arbitrary: plainStatement }, anyStatement)), fc.nat(), fc.nat(2), splinter)
    .map(([text, at, cut, put]) => text.slice(0, at % text.length) + put + text.slice((at % text.length) + cut));
  fc.assert(
    fc.property(damaged, (text) => void expectAgreement(text)),
    { seed: 2, numRuns: 1000 },
  );
});

test.each([
  "p(1).5",
  "p :- X = 1.5.",
  "p :- X = 1.q.",
  "p :- X<-1.",
  "p :- X <-1, Y<>2.",
  "p :- not(q).",
  "p :- not not.",
  "p :- not (q).",
  "not(1).",
  "p :- select(X), with.",
  "p :- With = 1.",
  "p :- SELECT < 1.",
  "p(#Tx).",
  "p(12345-01-01).",
  "p(-2024-01-01).",
  "p@[inftyx,1].",
  "p@[-infty,infty).",
  "@a(1) é.",
  "@a(1) @b(2).",
  "p(9007199254740991,9007199254740992,9007199254740993).",
])("scanner and grammar agree on %s", (text) => void expectAgreement(text));
