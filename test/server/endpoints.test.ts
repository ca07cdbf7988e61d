import { readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ROOT, vadalog } from "../support/cli.js";
import { refusal, startServer } from "./client.js";

const SMALL = 'a(1). @output("a").';

test("the example of the docs gives what they show", async () => {
  const page = readFileSync(join(ROOT, "docs/server.md"), "utf8");
  const [program, command, result] = Array.from(page.matchAll(/^```\w.*\n([^`]*)/gm), ([, text]) => text);
  const server = await startServer({ "repo/stock.vada": program });
  const form = Array.from(command.matchAll(/-d (\S+)/g), ([, field]) => field).join("&");
  const headers = { "content-type": "application/x-www-form-urlencoded" };
  expect((await server.send("/evaluateFromRepoWithParams", form, { headers })).body).toEqual(JSON.parse(result));
});

test("a result has exact values, types and column names, however the program is sent", async () => {
  const server = await startServer();
  const program = `item(9223372036854775807,"é",1.0,[1],2024-05-01,1). item(2,"b",2.5,[],2024-05-02,#T).
    row(Id,Name,Price,Tags,Day,Mixed,Unknown) :- item(Id,Name,Price,Tags,Day,Mixed), Id > 2.
    @model("none","['n:int']"). none(N) :- item(N,_,_,_,_,_), N < 0.
    mixed(M) :- item(_,_,_,_,_,M).
    @output("row"). @output("none"). @output("mixed").`;
  const { text, body, headers } = await server.evaluate(program);
  expect(headers["content-type"]).toBe("application/json");
  expect(text).toContain(
    '{"id":1,"resultSet":{"row":[[9223372036854775807,"é",1.0,[1],"2024-05-01",1,null]],"none":[]',
  );
  expect(body.types).toEqual({
    row: ["INT", "STRING", "DOUBLE", "LIST", "DATE", "INT", "ANY"],
    none: ["INT"],
    mixed: ["ANY"],
  });
  expect(body.columnNames).toMatchObject({ none: ["n"], mixed: ["M"] });

  const upload = new FormData();
  upload.set("program", new Blob([SMALL]), "main.vada");
  const form = new URLSearchParams({ program: SMALL });
  for (const [path, content] of [["", form], ["", upload], [`?${form}`]] as const) {
    const response = await fetch(`${server.url}/evaluate${path}`, { method: "POST", body: content });
    expect(await response.json()).toMatchObject({ resultSet: { a: [[1]] } });
  }
});

test("time, explanations and SQL reach the result as columns", async () => {
  const server = await startServer();
  const bodyOf = async (rules: string) => (await server.evaluate(`${rules} @output("q").`)).body;
  expect(await bodyOf("p(1)@[1,3). q(X) :- <->[0,1] p(X).")).toMatchObject({
    resultSet: { q: [[1, 1, 4, true, false]] },
    columnNames: { q: ["X", "start", "end", "leftClosed", "rightClosed"] },
  });
  expect(await bodyOf('p(1). q(X) :- p(X). @explain("console").')).toMatchObject({
    resultSet: { q: [["q(1)", expect.any(String), "since p(1), then q(1)."]] },
    columnNames: { q: ["Fact", "JsonExplanation", "TextualExplanation"] },
  });
  expect(await bodyOf("p(1). q() <- SELECT p_0 / 2 AS half FROM p.")).toMatchObject({
    types: { q: ["DOUBLE"] },
    columnNames: { q: ["half"] },
  });
});

test("a stored program gets its parameters, modules and data", async () => {
  const server = await startServer(
    {
      "repo/app/main.vada": '@include("sizes"). @param("N",0). big(X,${M},${L}) :- size(X), X > ${N}. @output("big").',
      "repo/lib/sizes.vada": '@bind("size","csv",".","size.csv").',
      "repo/size.csv": "2\n5\n",
    },
    ["-I", "lib"],
  );
  const rows = async (params: string) => (await server.stored("app/main.vada", params)).body.resultSet;
  expect(await rows('N=3, M="a,""b"". @output(""size"").",L=[1,[2,3]]')).toEqual({
    big: [[5, 'a,"b". @output("size").', [1, [2, 3]]]],
  });
  expect(await rows("M=plain,L=#T")).toEqual({
    big: [
      [2, "plain", true],
      [5, "plain", true],
    ],
  });
  expect(await server.stored("app/main.vada")).toMatchObject(refusal(400, "missing-parameter", "app/main.vada:1:"));
  for (const params of ["N", 'M="a', "L=[1,N=2", { N: 1 }]) {
    expect(await server.stored("app/main.vada", params)).toMatchObject(refusal(400, "bad-request", "params"));
  }
});

test("each fault of a request or a program has its status, and the server goes on", async () => {
  const server = await startServer({}, ["--max-body", "0.01", "--max-facts", "50"]);
  const large = JSON.stringify({ program: " ".repeat(20_000) });
  const answers = [
    [server.evaluate("a(1"), refusal(400, "syntax", "<program>:1:4: error: ")],
    [server.evaluate('a(X) :- X = 1 / 0. @output("a").'), { status: 400 }],
    [server.evaluate('@bind("a","csv",".","gone.csv"). b(X) :- a(X). @output("b").'), refusal(400, "cannot-read")],
    [server.evaluate('n(0). n(X+1) :- n(X). @output("n").'), refusal(400, "max-facts")],
    [server.stored("gone.vada"), refusal(400, "unreadable-program", "no such file")],
    [server.send("/evaluate", "{}"), refusal(400, "bad-request", "program is missing")],
    [server.send("/evaluate", '{"program":1}'), refusal(400, "bad-request", "must be a string")],
    [server.send("/evaluate", "{"), refusal(400, "bad-request", "not JSON")],
    [server.send("/evaluate", "null"), refusal(400, "bad-request", "no JSON object")],
    [
      server.send("/evaluate", "x", { headers: { "content-type": "multipart/form-data" } }),
      refusal(400, "bad-request"),
    ],
    [server.send("/evaluate", SMALL, { headers: { "content-type": "text/plain" } }), { status: 415 }],
    [server.send("/evaluate", large), refusal(413, "body-too-large")],
    [server.send("/evaluate", large, { headers: { "transfer-encoding": "chunked" } }), refusal(413, "body-too-large")],
    [server.send("/evaluate", "", { method: "GET" }), { status: 405, headers: { allow: "POST" } }],
    [server.send("/other", ""), refusal(404, "not-found", "/evaluate")],
  ] as const;
  for (const [answer, wanted] of answers) expect(await answer).toMatchObject(wanted);
  expect(await server.evaluate(SMALL)).toMatchObject({ status: 200 });
});

test("a program reads nothing outside the repository, nor its configuration, and writes nothing", async () => {
  const files = { "private/x.vada": "hidden(1).", "private/x.csv": "1", "repo/vadalog.properties": "note.text=hidden" };
  const server = await startServer(files);
  symlinkSync("../private", join(server.folder, "repo/link"));
  const reading = (folder: string, file: string) =>
    `@bind("p","csv","${folder}","${file}"). q(X) :- p(X). @output("q").`;
  const answers = [
    [server.stored("../private/x.vada"), "outside-sandbox"],
    [server.stored(join(server.folder, "private/x.vada")), "outside-sandbox"],
    [server.stored("link/x.vada"), "outside-sandbox"],
    [server.evaluate('@include("link/x").'), "outside-sandbox"],
    [server.evaluate(reading("link", "x.csv")), "outside-sandbox"],
    [server.evaluate(reading(".", "-")), "outside-sandbox"],
    [server.stored("vadalog.properties"), "sandbox"],
    [server.evaluate('@include("vadalog.properties").'), "sandbox"],
    [server.evaluate(reading(".", "vadalog.properties")), "sandbox"],
    [server.evaluate(`${SMALL} @bind("a","csv",".","a.csv").`), "sandbox"],
    [server.evaluate(`${SMALL} @saveChaseGraph(".","graph.json").`), "sandbox"],
    [server.evaluate('@implement("f","javascript","f.mjs","f").'), "bad-annotation"],
  ] as const;
  for (const [answer, code] of answers) {
    expect(await answer).toMatchObject(refusal(400, code, "sandbox"));
    expect((await answer).text).not.toContain("hidden");
  }
});

test("requests from foreign pages are refused", async () => {
  const server = await startServer();
  const withHeaders = (headers: Record<string, string>) => server.evaluate(SMALL, { headers });
  for (const origin of ["https://pages.example", "null", "http://127.0.0.1:1"]) {
    expect(await withHeaders({ origin })).toMatchObject(refusal(403, "foreign-origin"));
  }
  expect(await withHeaders({ "sec-fetch-site": "cross-site" })).toMatchObject(refusal(403, "foreign-origin"));
  const rebound = { host: "pages.example", origin: "http://pages.example" };
  expect(await withHeaders(rebound)).toMatchObject(refusal(403, "foreign-host"));
  expect(await withHeaders({ origin: server.url })).toMatchObject({ status: 200 });
  expect(await withHeaders({ host: "localhost:8080" })).toMatchObject({ status: 200 });
});

test("with a token, only its bearer is served, under any host name", async () => {
  const server = await startServer({}, [], { VADALOG_TOKEN: "sesame" });
  const withHeaders = (headers: Record<string, string>) => server.evaluate(SMALL, { headers });
  expect(await withHeaders({})).toMatchObject(refusal(401, "unauthorized"));
  expect(await withHeaders({ authorization: "Bearer sesam" })).toMatchObject({ status: 401 });
  expect(await withHeaders({ authorization: "Bearer sesame", host: "rules.example" })).toMatchObject({ status: 200 });

  const second = await vadalog(["serve", "--repo", ".", "--port", new URL(server.url).port]);
  expect(second).toMatchObject({ exitCode: 1, stderr: expect.stringContaining("the port is in use") });
});

test.for([
  [[], "--repo"],
  [["--repo", "gone"], "cannot work in gone"],
  [["--repo", ".", "--host", "0.0.0.0", "--port", "0"], "needs a token"],
  [["--repo", ".", "--token", ""], "the token is empty"],
  [["--repo", ".", "--port", "70000"], "at most 65535"],
  [["--repo", ".", "--config", "db.conf"], "requests could read it"],
])("serve %j does not start", async ([args, message]) => {
  const result = await vadalog(["serve", ...args], { files: { "db.conf": "" } });
  expect(result).toMatchObject({ exitCode: 1, stderr: expect.stringContaining(message) });
});
