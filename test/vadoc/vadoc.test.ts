import { expect, test } from "vitest";
import { parseAsWritten } from "../../src/syntax/parse.js";
import { documentModule } from "../../src/vadoc/model.js";
import { renderDocs } from "../../src/vadoc/render.js";

async function documented(text: string) {
  const file = { path: "main.vada", text };
  return documentModule(file, (await parseAsWritten(file)).statements);
}

test("a comment documents only the statement right below it", async () => {
  const { predicates } = await documented(
    '%% One.\na.\n%% Lost.\n\nb.\n%% Lost.\n% plain\nc. %% Lost.\nd.\n% plain\n  %% Two.\n  @x(1) e. f("\n%% Lost.\n"). g.',
  );
  expect(predicates.map(({ description }) => description)).toEqual(["One.", "", "", "", "Two.", "", ""]);
});

test("terms have a name, and may have a type and a description over several lines", async () => {
  const { predicates } = await documented(`%% First.
%%
%% @term {{string}} Tags All of
%%   its tags.
%% @term Id
%%
%% Second.
item(T,I,Price) :- raw(T,I,Price).`);
  expect(predicates).toMatchObject([
    {
      description: "First.\n\nSecond.",
      terms: [
        { name: "Tags", type: "{string}", description: "All of its tags." },
        { name: "Id", description: "" },
        { name: "Price", description: "" },
      ],
    },
  ]);
});

test("the first description is the predicate's, and later ones stay with their rules", async () => {
  const { predicates } = await documented(`road(1,2). road(2,3). @input("road").
%% Reachable.
to(A,B) :- road(A,B).
%% One step more.
to(X,Z) :- to(X,Y), road(Y,Z).
@output("to").`);
  expect(predicates).toMatchObject([
    { name: "road", input: true, facts: 2, terms: [{ name: "A" }, { name: "B" }] },
    {
      name: "to",
      output: true,
      description: "Reachable.",
      terms: [{ name: "A" }, { name: "B" }],
      statements: [
        { line: 3, description: "" },
        { line: 5, description: "One step more.", code: "to(X,Z) :- to(X,Y), road(Y,Z)." },
      ],
    },
  ]);
});

test("a module has a name, exports, parameters and constraints", async () => {
  const module = await documented(`%% @module routes
%% Finds routes.
%% @exports to Where one can go.
%% @exports a, b

@include("roads").
%% The longest hop.
@param("max", 5).
%% No loops.
#F :- to(X,X).`);
  expect(module).toMatchObject({
    name: "routes",
    description: "Finds routes.",
    includes: ["roads"],
    exports: [{ name: "to", description: "Where one can go." }, { name: "a" }, { name: "b" }],
    parameters: [{ name: "max", value: "5", description: "The longest hop." }],
    statements: [{ description: "No loops.", code: "#F :- to(X,X)." }],
  });
  expect(await documented('%% Mine.\n@module("m").')).toMatchObject({ name: "m", description: "Mine." });
});

test("@exports alone exports the predicate that it documents", async () => {
  const module = await documented("%% @exports\n\n%% A road.\n%% @exports\nroad(1,2).");
  expect(module.exports).toEqual([{ name: "road", description: "" }]);
});

test("passwords are left out", async () => {
  const module = await documented(`%% People.
@input("p").
%% Live.
@bind("p","postgres password=hunter2","s","t").
@param("db_password","hunter2"). @param("url","postgres://me:hunter2@db/x").`);
  expect(module.predicates[0].statements[0].code).toBe('@bind("p","postgres password=*******","s","t").');
  expect(module.parameters.map(({ value }) => value)).toEqual(["(hidden)", '"postgres://me:*******@db/x"']);
});

test("the user's text stays text in every format", async () => {
  const module = await documented(
    '%% # <b>a</b> [x](y) *z* a_b\n%% - 1\n%% @term {a|b} X <i>\np(X) :- q(X,"</pre>\n```").',
  );
  expect(renderDocs([module], "markdown")).toBe(`# main.vada

## p(X)

\\# &lt;b&gt;a&lt;/b&gt; \\[x\\](y) \\*z\\* a_b
\\- 1

| Term | Type | Description |
|---|---|---|
| X | a\\|b | &lt;i&gt; |

\`\`\`\`vadalog
p(X) :- q(X,"</pre>
\`\`\`").
\`\`\`\`
`);
  const html = renderDocs([module], "html");
  expect(html).toContain("<p># &lt;b&gt;a&lt;/b&gt;");
  expect(html).toContain("<td>&lt;i&gt;</td>");
  expect(html.match(/<\/pre>/g)).toHaveLength(1);
  expect(JSON.parse(renderDocs([module], "json"))).toEqual({ modules: [module] });
});
