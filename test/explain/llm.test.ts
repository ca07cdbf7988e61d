import { createServer, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { json } from "node:stream/consumers";
import { expect, onTestFinished, test } from "vitest";
import { run } from "../support/run.js";
import { explain } from "./support.js";

type Reply = (response: ServerResponse) => void;
interface Seen {
  url?: string;
  authorization?: string;
  body: { model: string; messages: { content: string }[] };
}

const PROGRAM = 'a(1). a(2). b(X) :- a(X). @output("b"). @explain("console").';
const EXACT = "b(1).\n% since a(1), then b(1).\nb(2).\n% since a(2), then b(2).\n";
const HEADING = "Model-written report (tiny), not checked";

const saying =
  (content: unknown, finish_reason = "stop"): Reply =>
  (response) =>
    response.end(JSON.stringify({ choices: [{ message: { content }, finish_reason }] }));
const status =
  (code: number, headers = {}, body = ""): Reply =>
  (response) =>
    response.writeHead(code, headers).end(body);

/** A server that gives these replies in turn, and then the last one again. */
async function serving(replies: Reply[], settings = "") {
  const seen: Seen[] = [];
  const server = createServer(async (request, response) => {
    seen.push({
      url: request.url,
      authorization: request.headers.authorization,
      body: (await json(request)) as Seen["body"],
    });
    replies[Math.min(seen.length, replies.length) - 1](response);
  });
  await new Promise<void>((listening) => server.listen(0, "127.0.0.1", listening));
  onTestFinished(() => server.close().closeAllConnections());
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/v1`;
  return { seen, url, files: { "vadalog.properties": `llm.url=${url}\nllm.model=tiny\nllm.key=hush\n${settings}` } };
}

test("a report is marked, and stands after the exact text", async () => {
  const { files, seen } = await serving([saying("One follows.\nb(7)."), saying("Two follows.")]);
  const { stdout, stderr } = await run(PROGRAM, { files });
  expect(stdout).toBe(
    `b(1).\n% since a(1), then b(1).\n% ${HEADING}: One follows.\n% b(7).\nb(2).\n% since a(2), then b(2).\n% ${HEADING}: Two follows.\n`,
  );
  expect(stderr).toBe("");
  expect(seen[0]).toMatchObject({ url: "/v1/chat/completions", authorization: "Bearer hush", body: { model: "tiny" } });
  expect(seen[0].body.messages[1].content).toBe("since a(1), then b(1).");
});

test("rows get the report in a column of its own", async () => {
  const { files } = await serving([saying("So.")]);
  const [row] = JSON.parse((await run(PROGRAM, { files, format: "json" })).stdout).b;
  expect(row.slice(2)).toEqual(["since a(1), then b(1).", `${HEADING}: So.`]);
});

test.for(["text", "json", "dot", "html"] as const)(
  "the command's %s has the report beside the derivation",
  async (format) => {
    const { files } = await serving([saying("It <i>follows</i>.")]);
    const { stdout } = await explain(PROGRAM, "b(1)", { files, format });
    expect(stdout).toContain("a(1)");
    expect(stdout).toMatch(/model-?written/i);
    expect(stdout).toContain(format === "html" ? "It &lt;i&gt;follows" : "It <i>follows");
  },
);

test("a missing description is drafted for review, and changes no sentence", async () => {
  const { files, seen } = await serving([saying("[N] is on the list"), saying("So.")]);
  const { stdout, stderr } = await run(`@model("a","['N:int']"). @model("b","['N:int']","[N] is in"). ${PROGRAM}`, {
    files,
  });
  expect(stderr).toContain('a has no description; model-written draft (tiny): "[N] is on the list"');
  expect(stdout).toContain("% since a(1), then 1 is in.\n");
  expect(seen.map(({ body }) => body.messages[1].content)).toEqual([
    expect.stringContaining('@model("a"'),
    "a(N) may mean: [N] is on the list\nsince a(1), then 1 is in.",
    expect.any(String),
  ]);
});

test("nothing is sent unless it is configured and an explanation wants it", async () => {
  const { files, seen, url } = await serving([saying("So.")]);
  expect((await run(PROGRAM.replace("console", "console llm=false"), { files })).stdout).toBe(EXACT);
  await run(`@model("a","['N:int']"). a(1). @output("a").`, { files });
  await explain(PROGRAM, "b(1)", { files, llm: false });
  const halfway = await run(PROGRAM, { files: { "vadalog.properties": `llm.url=${url}` } });
  expect([halfway.stdout, halfway.stderr]).toEqual([
    EXACT,
    expect.stringContaining("needs both llm.url and llm.model"),
  ]);
  expect(seen).toEqual([]);
});

test("only so many facts get a report", async () => {
  const { files, seen } = await serving([saying("So.")], "llm.maxReports=1");
  expect((await run(PROGRAM, { files })).stderr).toContain("llm.maxReports");
  expect(seen).toHaveLength(1);
});

test("a busy server is asked again", async () => {
  const { files } = await serving([status(429, { "retry-after": "0.01" }), saying("At last.")]);
  const { stdout, stderr } = await run(PROGRAM, { files });
  expect([stdout, stderr]).toEqual([expect.stringContaining("At last."), ""]);
});

test.for(["length", "content_filter"])(
  "a reply that ends for its %s is left out, and the next is asked for",
  async (end) => {
    const { files } = await serving([saying("One does", end), saying("Two follows.")]);
    const { stdout, stderr } = await run(PROGRAM, { files });
    expect([stdout, stderr]).toEqual([`${EXACT}% ${HEADING}: Two follows.\n`, expect.stringContaining("cut off")]);
  },
);

const NOON = "Sat, 01 Jan 2000 12:00:00 GMT";

test.for<[string, Reply, string, number]>([
  ["names a late date", status(429, { date: NOON, "retry-after": "Sat, 01 Jan 2000 13:00:00 GMT" }), "status 429", 1],
  [
    "names a late date in the old form",
    status(503, { date: NOON, "retry-after": "Sat Jan  1 12:30:00 2000" }),
    "503",
    1,
  ],
  ["names a date that has passed", status(429, { "retry-after": NOON }), "status 429", 3],
  ["says why", status(401, {}, '{"error":{"message":"The key hush\\nis wrong"}}'), "401: The key *** is wrong", 1],
  ["says why on a page", status(404, {}, "<h1>No such model</h1>"), "404: No such model", 1],
  ["says why with status 200", status(200, {}, '{"error":"out of credit"}'), "no text: out of credit", 1],
  ["is always busy", status(429, { "retry-after": "0.01" }), "status 429", 3],
  ["asks for a long pause", status(429, { "retry-after": "3600" }), "status 429", 1],
  ["refuses the key", status(401), "status 401", 1],
  ["redirects", status(307, { location: "/elsewhere" }), "status 307", 1],
  ["sends no JSON", (response) => response.end("<html>"), "is not JSON", 1],
  ["sends null", (response) => response.end("null"), "has no text", 1],
  ["sends no text", saying({}), "has no text", 1],
  ["sends too much", saying("x".repeat(2 ** 21)), "longer than 1 MB", 1],
  ["hangs up", (response) => response.destroy(), "the connection failed", 1],
])("a server that %s costs one warning", async ([, reply, reason, requests]) => {
  const { files, seen } = await serving([reply]);
  const { stdout, exitCode, diagnostics } = await run(PROGRAM, { files });
  expect([exitCode, stdout, seen.length]).toEqual([0, EXACT, requests]);
  expect(diagnostics).toMatchObject([{ severity: "warning", message: expect.stringContaining(reason) }]);
});

test.for<[string, Reply]>([
  ["never answers", () => {}],
  ["stops in the middle", (response) => void response.write('{"choices"')],
])("a server that %s is given up on", async ([, reply]) => {
  const { files } = await serving([reply], "llm.timeout=0.2");
  const { stdout, stderr } = await run(PROGRAM, { files });
  expect([stdout, stderr]).toEqual([EXACT, expect.stringContaining("did not answer within 0.2 s")]);
});
