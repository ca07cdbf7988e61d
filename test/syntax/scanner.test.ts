import fc from "fast-check";
import { expect, test } from "vitest";
import { listOf, setOf, structOf } from "../../src/core/value.js";
import { valuesOf } from "../../src/syntax/fact-blocks.js";
import { matchStatement } from "../../src/syntax/match.js";
import { parseAsWritten, parseProgram, plainValues } from "../../src/syntax/parse.js";
import { Scanner } from "../../src/syntax/scanner.js";
import { anyStatement, plainStatement, spaced } from "./programs.js";

function expectAgreement(text: string) {
  const file = { path: "main.vada", text };
  const scanner = new Scanner(file, text);
  const scanned = scanner.statementAt(0);
  if (scanned) expect(matchStatement(file, text, 0)).toEqual({ tree: scanned, diagnostics: [], end: scanner.end });
  expectSameFact(text, scanned);
  return scanned;
}

/** The second read takes the short cut for a repeated predicate. */
function expectSameFact(text: string, scanned) {
  const scanner = new Scanner({ path: "main.vada", text }, text);
  for (let read = 0; read < 2; read++) {
    const predicate = scanner.plainFactAt(0);
    if (!predicate) return;
    const fact = { predicate, values: scanner.values.slice(0, scanner.arity), end: scanner.end };
    expect(fact).toEqual({ predicate: scanned.atom.predicate, values: plainValues(scanned), end: scanned.span.end });
  }
}

test("an equality of two variables is scanned as the grammar reads it", () => {
  expect(expectAgreement("A=B1 :- p(K, A), p(K, B1).")).toMatchObject({ head: { kind: "equality" } });
  expect(expectAgreement("_A % same\n = B <- p(_A, B).")).toBeDefined();
  for (const text of ["A = B.", "A == B :- p(A, B).", "A = B + 1 :- p(A, B).", "A = Bé :- p(A, Bé)."]) {
    expect(expectAgreement(text)).toBeUndefined();
  }
});

test("facts that are read without a tree keep their predicates, values and places", async () => {
  const text = 'p(1,"a"). p( 2 , #T ).\npp(3,4). p(5). p(6,[7]). p % note\n(8,-9.5). p(10,11) :- q.';
  const { statements } = await parseProgram({ path: "main.vada", text });
  expect(statements).toMatchObject([
    { predicate: "p", arity: 2, values: [1n, "a", 2n, true, 6n, listOf([7n]), 8n, -9.5], offsets: [0, 10, 38, 48] },
    { predicate: "pp", values: [3n, 4n], span: { start: 23, end: 31 } },
    { predicate: "p", arity: 1, values: [5n] },
    { kind: "rule" },
  ]);
});

test("facts with structs are values in a block, unless a key is amiss", async () => {
  const text =
    'p(struct("b",{1.5},"a",struct())). p([struct("a",1,"a",2)]). p(struct("a")). p(struct(1,2)). p(struct("a",X)).';
  const { statements } = await parseProgram({ path: "main.vada", text });
  const values = [
    structOf([
      ["a", structOf([])],
      ["b", setOf([1.5])],
    ]),
    listOf([structOf([["a", 2n]])]),
  ];
  expect(statements).toMatchObject([{ kind: "facts", values }, { kind: "fact" }, { kind: "fact" }, { kind: "fact" }]);
});

test("long runs of integer facts, whatever ends them, give the facts and places that a tree for each does", async () => {
  const run = fc.tuple(fc.constantFrom("p(", "pp(", "p ("), fc.nat(80), fc.constantFrom("", " ", "\r\n"));
  const ends = [
    "p(999999999,007).",
    "p(1000000000,4294967297).",
    'p(1,"a").',
    "p(1,-2).",
    "p(1,2.5).",
    "p(1,2020-01-01).",
  ];
  const others = [
    "p(1).",
    "p(1,2,3).",
    "p(1,2) :- q.",
    "p(1,2)@[1,2].",
    "% note\n",
    "p(1,2 ).",
    "p(1,2)",
    "p(1,",
    "p(1",
    "p",
  ];
  const factsIn = (statements) =>
    statements.flatMap((statement) => {
      if (statement.kind !== "facts") {
        const values = statement.kind === "fact" && plainValues(statement);
        return values ? [[`${statement.atom.predicate}/${values.length}`, values, statement.span.start]] : [];
      }
      const { predicate, arity, offsets } = statement;
      const values = valuesOf(statement);
      return [...offsets].map((start, at) => [
        `${predicate}/${arity}`,
        values.slice(at * arity, (at + 1) * arity),
        start,
      ]);
    });
  const byPredicate = ({ statements }) => factsIn(statements).sort(([a], [b]) => a.localeCompare(b));
  let runs = 0;
  await fc.assert(
    fc.asyncProperty(
      fc.array(fc.tuple(run, fc.constantFrom("", ...ends, ...others)), { maxLength: 5 }),
      async (parts) => {
        const text = parts
          .map(([[opening, count, gap], end]) => {
            return Array.from({ length: count }, (_, at) => `${opening}${at % 7}, ${at * 991}).${gap}`).join("") + end;
          })
          .join("");
        const file = { path: "main.vada", text };
        const [inBlocks, asWritten] = [await parseProgram(file), await parseAsWritten(file)];
        expect(byPredicate(inBlocks)).toEqual(byPredicate(asWritten));
        expect(inBlocks.diagnostics).toEqual(asWritten.diagnostics);
        runs += inBlocks.statements.filter(({ values }) => values?.integers).length;
      },
    ),
    { seed: 3, numRuns: 200 },
  );
  expect(runs).toBeGreaterThan(100);
});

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
  'p(struct ("a",1), struct, structs).',
  'p(struct("a",1,<X>)).',
  'p :- struct("a",1) == X.',
  'p :- X = struct("a",1).',
  'p@[struct("a",1),2].',
  "p(12345-01-01).",
  "p(-2024-01-01).",
  "p@[inftyx,1].",
  "p@[-infty,infty).",
  "@a(1) é.",
  "@a(1) @b(2).",
  "p(9007199254740991,9007199254740992,9007199254740993).",
])("scanner and grammar agree on %s", (text) => void expectAgreement(text));
