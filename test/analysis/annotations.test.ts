import { describe, expect, test } from "vitest";
import { parseEndpoint } from "../../src/analysis/annotations/endpoint.js";
import { accepted, check, errorCodes, errorsOf } from "./helpers.js";

describe("the kind and its options", () => {
  test.each([
    ["csv", {}],
    ["csv useHeaders=true, Delimiter=';'", { useheaders: "true", delimiter: ";" }],
    ["csv delimiter=',' header = TRUE ", { delimiter: ",", header: "TRUE" }],
    ["csv delimiter=,, nullString=''", { delimiter: ",", nullstring: "" }],
    [String.raw`csv delimiter='\t', password='a\tb'`, { delimiter: "\t", password: String.raw`a\tb` }],
    [
      "csv selectedColumns=[0,2], sheet=First quarter, x='it''s'",
      { selectedcolumns: "[0,2]", sheet: "First quarter", x: "it's" },
    ],
    ["csv url=db://h/d?a=1&b=2", { url: "db://h/d?a=1&b=2" }],
  ])("%s", (text, options) => {
    expect(parseEndpoint(text)).toEqual({ kind: "csv", options: new Map(Object.entries(options)) });
  });

  test.each([
    "db password='sesame",
    "db password=open,sesame",
    "db password='open'sesame'",
    "db://me:sesame@host",
    "db sesame=1, sesame=2",
  ])("the problem in %s does not show the password", async (text) => {
    const errors = await errorsOf(`@bind("p","${text}","d","t").`);
    expect(errors).toHaveLength(1);
    expect(errors[0].message + errors[0].hint).not.toContain("sesame");
  });
});

test.each([
  ["", 1, 0],
  ['@output("p").', 0, 1],
  ['@output("p"). @input("p").', 1, 1],
  ['@update("p",{1,0}).', 0, 1],
])("a binding with %s has %i sources and %i targets", async (more, sources, targets) => {
  const predicate = (await accepted(`p(1,2). @bind("p","csv","d","f"). ${more}`)).predicates.get("p");
  expect([predicate.sources.length, predicate.targets.length]).toEqual([sources, targets]);
});

test("outputs count once, in the order written", async () => {
  const text = '@output("b"). @delete("c",{0}). @output("a"). @output("b"). @bind("c","sqlite","d","t").';
  expect((await accepted(text)).outputs).toEqual(["b", "c", "a"]);
});

test("post directives count from 1", async () => {
  const directives = ["orderby(3, -1)", "mmin(2,3)", "argmax(1,<2,3>)", "certain", "limit(5)"];
  const program = await accepted(`p(1,2,3). ${directives.map((text) => `@post("p","${text}").`).join(" ")}`);
  expect(program.predicates.get("p").post).toEqual([
    {
      kind: "orderby",
      keys: [
        { column: 2, descending: false },
        { column: 0, descending: true },
      ],
    },
    { kind: "min", columns: [1, 2] },
    { kind: "argmax", column: 0, group: [1, 2] },
    { kind: "certain" },
    { kind: "limit", count: 5 },
  ]);
});

test.each([
  ["@output(p).", "takes the predicate's name as a string"],
  ['@output("p(X)").', "not a predicate's name"],
  ['@bind("p","csv","f.csv").', "takes 4 arguments, not 3"],
  ['@mapping("p",2,"c","int").', "p has no position 2"],
  ['@mapping("p",-1,"c","int").', "a position is a whole number"],
  ['@mapping("p",0,"c","strnig").', 'no type "strnig"'],
  ['@mapping("p",0,"a","int"). @mapping("p",0,"b","int").', "already mapped"],
  ['@post("p","orderby(3)").', "p has no position 3"],
  ['@post("p","orderby(0)").', "no position 0"],
  ['@post("p","orderby(1 2)").', "malformed"],
  ['@post("p","sort(1)").', 'no directive "sort"'],
  ['@update("p",{0}).', "needs a @bind"],
  ['@library("m:","maths").', 'no library "maths"'],
  ['@implement("f","python","f.py","f").', 'only "javascript"'],
  ['@executionMode("fast").', 'no execution mode "fast"'],
  [`@model("p","id:int").`, "square brackets"],
  [`@model("p","['id', 'b:int']").`, "is not 'name:type'"],
  [`@model("p(q)","['a:int', 'b:int']").`, "q has no @model"],
  [`@model("p","['a:[p]', 'b:int']").`, "depends on itself"],
  [`@model("q","['x:int']"). @model("p","['a:q[y]', 'b:int']").`, "has no column y"],
])("%s", async (text, message) => {
  expect((await errorsOf(`p(1,2). ${text}`)).map((error) => error.message)).toEqual([expect.stringContaining(message)]);
});

test("the sandbox refuses @implement, and only that", async () => {
  const text = '@implement("f","javascript","./f.mjs","f"). p(Y) :- a(X), Y = f(X).';
  expect((await accepted(text)).implementations).toMatchObject([{ name: "f", path: "./f.mjs", exportName: "f" }]);
  expect(await errorCodes(text, { sandbox: true })).toEqual(["bad-annotation"]);
});

describe("@model", () => {
  test("inheritance, triples and typed collections, in any order", async () => {
    const { predicates } = await accepted(`
      @model("(ferry)calls(port)", "['boat:ferry[tons]', 'at:port[Code]', 'stops:[port]', 'tags:{string}']", "[boat] calls").
      @model("ferry(ship)", "['name:ship[name]', 'cars:int']").
      @model("ship", "['name:string', 'tons:double']").
      @model("port", "['Code(ID):int']").`);
    expect(predicates.get("ferry").model.columns).toEqual([
      { name: "name", type: "string" },
      { name: "cars", type: "int" },
    ]);
    expect(predicates.get("calls")).toMatchObject({ arity: 4, model: { description: "[boat] calls" } });
    expect(predicates.get("calls").model.columns.map(({ type }) => type)).toEqual([
      "double",
      "int",
      { kind: "list", element: { kind: "struct", fields: [{ name: "Code(ID)", type: "int" }] } },
      { kind: "set", element: "string" },
    ]);
  });

  test("one of the wrong width warns and casts nothing", async () => {
    const { program, diagnostics } = await check(`p(1,2). @output("p"). @model("p","['a:string']").`);
    expect(diagnostics).toMatchObject([{ severity: "warning", code: "model-width" }]);
    expect(program.predicates.get("p").model).toMatchObject({ columns: [], declaredNames: ["a"] });
  });
});

describe("a parametric @qbind", () => {
  const query = (name, where) => `@qbind("${name}","sqlite","d","select * from t where ${where}").`;
  const demands = ({ rules }) =>
    rules
      .filter(({ head }) => head.atoms[0].predicate.includes("#"))
      .map(
        ({ head, body }) => `${head.atoms[0].predicate} :- ${body.map((literal) => literal.predicate ?? literal.kind)}`,
      );

  test("is asked with what the rest of the body gives", async () => {
    const program = await accepted(
      `${query("t", "b = ${3} and a = ${1}")} r(V) :- t(K,V,L), w(K), K > 1, L = K + 1, V > 2.`,
    );
    expect(demands(program)).toEqual(["t#demand :- w,condition,assignment"]);
    expect(program.predicates.get("t").sources).toEqual([]);
    expect(program.strata.flatMap(({ externals }) => externals)).toMatchObject([
      {
        feature: "query",
        monotone: true,
        reads: ["t#demand"],
        writes: ["t"],
        payload: { predicate: "t", positions: [0, 2] },
      },
    ]);
  });

  test("may feed another, and two never wait for each other", async () => {
    const queries = ["s", "t", "u"].map((name) => query(name, "a = ${1}")).join(" ");
    const program = await accepted(`${queries} r(Z) :- u(Y,Z), s(X,Y), t(X,_), w(X).`);
    expect(demands(program)).toEqual(["s#demand :- w", "t#demand :- w", "u#demand :- w,s,t"]);
  });

  test("needs a value, and a position that exists", async () => {
    expect(await errorCodes(`${query("t", "a = ${1}")} r(V) :- t(K,V).`)).toEqual(["unbound-query-parameter"]);
    expect(await errorCodes(`${query("t", "a = ${3}")} r(V) :- t(1,V).`)).toEqual(["no-such-column"]);
  });
});
