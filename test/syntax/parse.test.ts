import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { positionOf, textOf } from "../../src/core/source.js";
import { listOf, setOf } from "../../src/core/value.js";
import { parseAsWritten, parseExpression, parseProgram, parseValue } from "../../src/syntax/parse.js";
import { printExpression, printStatement } from "../../src/syntax/printer.js";
import { anyStatement, shape, spaced } from "./programs.js";

const parse = (text: string, path = "main.vada") => parseAsWritten({ path, text });

async function reprinted(text: string, path?: string) {
  const { statements, diagnostics } = await parse(text, path);
  expect(diagnostics).toEqual([]);
  return statements.map(printStatement).join(" ");
}

async function mistakes(text: string) {
  return (await parse(text)).diagnostics.map(({ span, message, hint }) => {
    const { line, column } = positionOf(span.file, span.start);
    return `${line}:${column} ${message}${hint ? ` (${hint})` : ""}`;
  });
}

describe("expressions", () => {
  const grouped = (node) => {
    if (node.kind === "binary") return `(${grouped(node.left)} ${node.operator} ${grouped(node.right)})`;
    return node.kind === "unary" ? `(${node.operator}${grouped(node.operand)})` : printExpression(node);
  };

  test.each([
    ["8-4-2", "((8 - 4) - 2)"],
    ["A+B*-C/2", "(A + ((B * (-C)) / 2))"],
    ["X-1", "(X - 1)"],
    ["X<-1", "(X < -1)"],
    ["A|B&C in D", "(((A | B) & C) in D)"],
    ["!A||B&&C<>D", "((!A) || (B && (C != D)))"],
    ["X !in S && !inside(X)", "((X !in S) && (!inside(X)))"],
    ["2024-01-31", "2024-01-31"],
    ["2024 - 01 - 31", "((2024 - 1) - 31)"],
    ["mcount(<X,Y>)>2", "(mcount(<X,Y>) > 2)"],
    ["_between(X,1,math:PI)", "_between(X,1,math:PI())"],
  ])("%s is %s", async (text, expected) => {
    expect(grouped((await parseExpression(text)).expression)).toBe(expected);
  });

  test.each(["", "% nothing", "1 +", "1 2", "f(", "1. 2"])("%j is no expression", async (text) => {
    expect(await parseExpression(text)).toMatchObject({ expression: undefined, diagnostics: [{ code: "syntax" }] });
  });
});

test.each([
  ["42", 42n],
  [" -0.0 ", 0],
  ["1e3", 1000],
  ['"a""b"', 'a"b'],
  ["#F", false],
  ["1970-01-02", { kind: "date", ms: 86_400_000 }],
  ["[2,{2,1,2}]", listOf([2n, setOf([1n, 2n])])],
  ...["", "word", "X", "1 2", "5 % more", "[X]", "2023-02-29", "9223372036854775808", '"a'].map((text) => [
    text,
    undefined,
  ]),
])("parseValue(%j)", (text, value) => expect(parseValue(text)).toEqual(value));

describe("statements", () => {
  test.each([
    ["a() <- b, not c().", "a :- b, not c."],
    ["a :- not(b(X)), not(B), not X in S.", "a :- not b(X), not(B), !(X in S)."],
    ["X=Y<-p(X,Y). #F:-p(X,X),dom(*).", "X = Y :- p(X,Y). #F :- p(X,X), dom(*)."],
    ["@a @b(1) p(1). @relaxedSafety.", "@a @b(1) p(1). @relaxedSafety."],
    ["größe(Ä) :- 名前(Ä).", "größe(Ä) :- 名前(Ä)."],
    ["a :- ◆[1,2) ■(0,infty) © p <U>[#P1D,#P1Y] q.", "a :- <->[1,2) [-](0,infty) (c) p <U>[#P1D,#P1Y] q."],
    ["a :- (c), (s), \\/ 2 days p@temporalAtom(A,B,C,D).", "a :- c, s, \\/ 2 days p@temporalAtom(A,B,C,D)."],
    ["a(Z) :- select(X), With > 1, Z = #F(X).", "a(Z) :- select(X), With > 1, Z = #F(X)."],
    ['a(X,Y) <- #TC(edge, "max_depth=2").', 'a(X,Y) :- #TC(edge,"max_depth=2").'],
  ])("%s", async (text, expected) => expect(await reprinted(text)).toBe(expected));

  test.each([
    "SELECT t.a % 2, 1.5 FROM t",
    "select 'it''s. ', \"a. b\", `c. d` -- don't. \n /* no. */ from t",
    "(SELECT 1) UNION (SELECT 2)",
    `WITH t AS (SELECT '${"x".repeat(500)}') SELECT * FROM t`,
  ])("a SQL body keeps its text: %#", async (query) => {
    const { statements } = await parse(`r() <- % why\n ${query}. q(1).`);
    expect(statements).toMatchObject([{ body: { kind: "sql", query } }, { kind: "fact" }]);
  });

  test("plain facts form one block for each predicate and arity", async () => {
    const text = 'a(1). b("x",[1]). a(2). a. @n(1) a(3). a(4)@[1,2]. a(1+1). é(1). é(2).';
    expect((await parseProgram({ path: "main.vada", text })).statements).toMatchObject([
      { kind: "facts", predicate: "a", arity: 1, values: [1n, 2n], offsets: [0, 18] },
      { kind: "facts", predicate: "b", arity: 2, values: ["x", listOf([1n])] },
      { kind: "facts", predicate: "a", arity: 0, values: [], offsets: [24] },
      { kind: "fact" },
      { kind: "fact" },
      { kind: "fact" },
      { kind: "facts", predicate: "é", values: [1n, 2n] },
    ]);
  });

  test("long strings, comments and lists keep their values and the spans after them", async () => {
    const long = "x".repeat(1_000_000);
    const items = Array.from({ length: 50_000 }, (_, at) => at);
    const [rule] = (await parse(`a(Y) :- Y = "${long}" + 1, % ${long}\n Y in [${items}], last(Y).`)).statements;
    expect(rule.body.items[0].right.left.value).toBe(long);
    expect(rule.body.items[1].test.right.items).toHaveLength(50_000);
    expect(textOf(rule.body.items[2].span)).toBe("last(Y)");
  });

  test("a literate file is read from its vadalog fences", async () => {
    const text = "a(0).\n````md\n```vadalog\na(1).\n```\n````\n  ~~~ vadalog file=x\n  a(2).\n  ~~~\n```vadalog\na(3).";
    expect(await reprinted(text, "notes.md")).toBe("a(2). a(3).");
    expect((await parse(text, "notes.md")).statements.map(({ span }) => textOf(span))).toEqual(["a(2).", "a(3)."]);
  });

  test("printing and parsing again gives the same tree", async () => {
    await fc.assert(
      fc.asyncProperty(spaced(anyStatement), async (text) => {
        const again = await parse(await reprinted(text));
        expect(shape(again)).toEqual(shape(await parse(text)));
      }),
      { seed: 3, numRuns: 120 },
    );
  });
});

describe("mistakes", () => {
  test.each([
    ["a(X) :- b(X) c(X).", "1:14 expected a comma or a full stop, but found `c`"],
    ["a(X) :- b(X),.", "1:14 expected an atom or a condition after `,`, but found a full stop"],
    ["a(X) :- b(X.", "the `(` at line 1, column 10 is still open"],
    ["a(1)", "1:5 expected a full stop here"],
    ['@input("a")\n@output("b").', "1:12 expected a full stop here"],
    ["a(Y) :- b(X), Y = X % 2.", "math:mod"],
    ["a('x').", "1:3 strings are written in straight double quotes"],
    ['a("x\\"y").', "1:3 this string is never closed"],
    ["// note\na(1).", "1:1 a comment starts with %"],
    ["a(X) :- B(X).", "1:9 the name of a predicate or function starts with a small letter"],
    ["a :- b or c.", "1:8 alternatives are separated by `;`"],
    ["a :- b(X), X not in S.", "`!in`"],
    ["a :- b(X), X =< 1.", "1:14 there is no such comparison"],
    [":- a.", "1:1 this rule has no head"],
    ["a, b.", "1:1 this rule has no body"],
    ["a(.5).", "1:3 a decimal point needs a digit on each side"],
    [".decl a(x:number)", "predicates need no declaration"],
    ["a(\u200b1).", "the character U+200B"],
    ["a() <- DELETE FROM b.", "1:8 a SQL body is one read-only query"],
    ["a() <- SELEC * FROM b.", "1:8 Invalid SQL syntax"],
    ["a() <- slect b_0, b_1 from b.", "1:8 Invalid SQL syntax"],
    ["a() <- SELECT 'x FROM b.", "1:15 this string is never closed"],
    ["a :- <-> b.", "1:10 expected an interval"],
    ["a :- [-][0,#P1H] b.", "1:12 #P1H is not a duration"],
    ["a(X) :- #TC(e), b(X).", "1:9 #TC(…) cannot stand beside other items"],
    ["a(2023-02-29).", "1:3 2023-02-29 is not a possible date"],
    ["a(9223372036854775808).", "1:3 this integer does not fit in 64 bits"],
    ["a(1e999).", "1:3 this number is too large"],
  ])("%j", async (text, expected) => expect(await mistakes(text)).toEqual([expect.stringContaining(expected)]));

  test("reading goes on after each mistake", async () => {
    const text = 'a(1)\nb(2).\nc(X) :- .\nd("open).\ne("shut").\nf(,).\ng(3).';
    expect((await mistakes(text)).map((line) => line.split(" ")[0])).toEqual(["1:5", "3:9", "4:3", "6:3"]);
    expect((await parse(text)).statements.map(printStatement)).toEqual(["b(2).", 'e("shut").', "g(3)."]);
  });

  test("a file that is no program gets a bounded report", async () => {
    const { diagnostics } = await parse("?. ".repeat(5000));
    expect(diagnostics).toHaveLength(201);
    expect(diagnostics.at(-1).code).toBe("too-many-errors");
  });

  test("damaged programs give diagnostics inside the file, and never throw", async () => {
    await fc.assert(
      fc.asyncProperty(
        spaced(anyStatement),
        fc.nat(),
        fc.nat(9),
        fc.string({ maxLength: 2 }),
        async (whole, at, cut, put) => {
          const text = whole.slice(0, at % whole.length) + put + whole.slice((at % whole.length) + cut);
          for (const { span, message } of (await parse(text)).diagnostics) {
            expect(span.start >= 0 && span.start <= span.end && span.end <= text.length).toBe(true);
            expect(message).not.toContain("undefined");
          }
        },
      ),
      { seed: 4, numRuns: 200 },
    );
  });
});

describe("limits", () => {
  const codes = async (text: string) => (await parse(text)).diagnostics.map(({ code }) => code);
  const many = (count: number, item: string) => Array(count).fill(item).join();

  test.each([
    ["lists", (n) => `a(${"[".repeat(n)}${"]".repeat(n)}).`, 200, "nesting-limit"],
    ["calls", (n) => `a(${"f(".repeat(n)}1${")".repeat(n)}).`, 200, "nesting-limit"],
    ["brackets", (n) => `a(Y) :- Y = ${"(".repeat(n)}1${")".repeat(n)}.`, 200, "nesting-limit"],
    ["operators", (n) => `a(Y) :- Y = 1${"+1".repeat(n)}.`, 1000, "nesting-limit"],
    ["columns", (n) => `a(${many(n, "1")}).`, 256, "column-limit"],
    ["atoms", (n) => `a(Y) :- ${many(n, "b(X)")}, Y = X + 1.`, 1000, "body-limit"],
  ])("%s", async (_, program, limit, code) => {
    expect(await codes(program(limit))).toEqual([]);
    expect(await codes(program(limit + 1))).toEqual([code]);
  });

  test("far deeper nesting is refused without overflowing the stack", async () => {
    expect(await codes(`a(${"[".repeat(100_000)}).`)).toEqual(["nesting-limit"]);
    expect(await codes(`a :- ${"(c) ".repeat(20_000)}b.`)).toEqual(["nesting-limit"]);
  });

  test("a string over 64 MB", async () => {
    expect(await codes(`a("${"x".repeat(64 * 1024 * 1024 + 1)}").`)).toEqual(["string-too-long"]);
  });
});
