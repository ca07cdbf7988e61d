import { readFileSync } from "node:fs";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { vadalog } from "../support/cli.js";
import { folderWith } from "../support/folder.js";
import { printed, type RunOptions, run } from "../support/run.js";
import { dataError } from "./files/helpers.js";

type Reply = string | Buffer | ((response: ServerResponse, request: IncomingMessage) => unknown);

/** A server with a reply for each path and query. One that has several gives them in turn. `*` is any other. */
async function serving(routes: Record<string, Reply | Reply[]>) {
  const seen: IncomingMessage[] = [];
  const server = createServer((request, response) => {
    seen.push(request);
    const replies = [routes[request.url ?? ""] ?? routes["*"] ?? status(404)].flat();
    const reply = replies[Math.min(seen.filter(({ url }) => url === request.url).length, replies.length) - 1];
    if (typeof reply === "function") reply(response, request);
    else response.end(reply);
  });
  await new Promise<void>((listening) => server.listen(0, "127.0.0.1", listening));
  onTestFinished(() => server.close().closeAllConnections());
  return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, seen };
}

function status(code: number, headers = {}, body: string | Buffer = ""): Reply {
  return (response) => response.writeHead(code, headers).end(body);
}
const linking = (to: string, body: string) =>
  status(200, { link: `<first>; rel="prev", <${to}>; title="a,b"; rel="last next"` }, body);
const reading = (source: string, outer: string, inner = "t") =>
  `@bind("t","${source}","${outer}","${inner}"). u(X,Y) :- t(X,Y). @output("u").`;
const ONE = '[{"n":1,"s":"a"}]';
const BOTH = ['u(1,"a").', 'u(2,"b").'];

describe("a file on the web", () => {
  test.each([
    ["csv", "t.csv.gz"],
    ["jsonl", "t.jsonl"],
    ["parquet", "t.parquet"],
    ["excel", "t.xlsx"],
  ])("is read as %s, also with -i", async (kind, name) => {
    const { folder } = await run(`t(1,"a"). t(2,"b"). @output("t"). @bind("t","${kind}",".","${name}").`, {
      files: {},
    });
    const { url, seen } = await serving({ "*": readFileSync(join(folder, name)) });
    expect(await printed(reading(`${kind} token=abc`, `${url}/in`, name))).toEqual(BOTH);
    expect(seen[0]).toMatchObject({ url: `/in/${name}`, headers: { authorization: "Bearer abc" } });
    const inputs = new Map([["t", [`${url}/${name}?v=1`]]]);
    expect(await printed('u(X,Y) :- t(X,Y). @output("u").', { inputs })).toEqual(BOTH);
  });

  test("may be a SQLite database", async () => {
    const { folder } = await run('t(1,"a"). t(2,"b"). @output("t"). @bind("t","sqlite","t.db","t").', { files: {} });
    const { url } = await serving({ "/t.db": readFileSync(join(folder, "t.db")) });
    expect(await printed(reading("sqlite", `${url}/t.db`))).toEqual(BOTH);
  });

  test.each(["csv", "sqlite", "api"])("cannot be written as %s", async (kind) => {
    const { url, seen } = await serving({});
    const result = await run(`t(1). @output("t"). @bind("t","${kind}","${url}/x","t").`, { files: {} });
    expect([result.exitCode, result.stderr, seen]).toEqual([1, expect.stringContaining("only be read"), []]);
  });
});

describe("pages", () => {
  test("follow their links, and are one table", async () => {
    const { url } = await serving({
      "/t": linking("?page=2", '[{"n":1}]'),
      "/t?page=2": linking("/last", "[]"),
      "/last": status(200, { "content-encoding": "gzip" }, gzipSync('[{"s":"b","n":2}]')),
    });
    expect(await printed(reading("api", url))).toEqual(["u(1,z1).", BOTH[1]]);
  });

  test.each([
    ["next='meta.next'", '"meta":{"next":"/t?p=2"}', "/t?p=2"],
    ["next='@odata.nextLink'", '"@odata.nextLink":"t?p=2"', "/t?p=2"],
    ["next=more", '"more":"a b+"', "/t?k=1,2&cursor=a%20b%2B"],
    ["next=more, cursor=after", '"more":"/x"', "/t?k=1,2&after=%2Fx"],
    ["next=more", '"more":9007199254740993', "/t?k=1,2&cursor=9007199254740993"],
  ])("follow %s in %s", async (options, member, second) => {
    const { url } = await serving({
      "/t?k=1,2": `{"data":${ONE},${member}}`,
      [second]: '{"data":[{"n":2,"s":"b"}],"more":null}',
    });
    expect(await printed(reading(`api root=data, ${options}`, url, "t?k=1,2"))).toEqual(BOTH);
  });

  test("give a warning if the first has no such path", async () => {
    const { url } = await serving({ "/t": `{"data":${ONE}}` });
    expect((await run(reading("api root=data, next=nxt", url))).stderr).toContain('nothing at "nxt"');
  });

  test("may not go on for ever", async () => {
    const { url, seen } = await serving({
      "*": (response) => response.writeHead(200, { link: `<?${seen.length}>; rel=next` }).end(ONE),
    });
    expect(await run(reading("api maxPages=5", url))).toMatchObject({
      exitCode: 3,
      stdout: "",
      stderr: expect.stringContaining("more than 5 pages"),
    });
  });

  test.each([
    ["http_csv", "n;s\n1;a\n", "n;s\n2;b\n"],
    [
      "api responseFormat=xml",
      '<r xmlns="urn:x"><i n="1"><s>a</s></i></r>',
      "<r><i><s><![CDATA[b]]></s><n> 2 </n></i></r>",
    ],
    [
      "api responseFormat=xml, root='all.i'",
      '<r><count>2</count><all><i n="1" s="a"/><i n="2" s="b"/></all></r>',
      "<r><all/></r>",
    ],
  ])("may be read by %s", async (source, first, second) => {
    const { url } = await serving({ "/t": linking("2", first), "/2": second });
    expect(await printed(reading(source, url))).toEqual(BOTH);
  });

  test("an object is one fact, in JSON and in XML", async () => {
    const { url } = await serving({
      "/j": '{"n":1,"s":{"k":["a","b"]}}',
      "/x": "<r><n>1</n><s><k>a</k><k>b</k></s></r>",
    });
    for (const [source, path] of [
      ["api", "j"],
      ["api responseFormat=xml", "x"],
    ]) {
      expect(await printed(reading(source, url, path))).toEqual(['u(1,struct("k",["a","b"])).']);
    }
  });
});

test("a server that is busy, or that hangs up before it answers, is asked again", async () => {
  const soon = { "retry-after": "0.01" };
  const { url } = await serving({
    "/t": [status(429, soon), (response) => response.destroy(), status(503, soon), ONE],
  });
  expect(await printed(reading("api", url))).toEqual([BOTH[0]]);
});

test.for<[string, Reply, string]>([
  ["is missing", status(404, {}, '{"message":"no such page"}'), "status 404: no such page"],
  ["is always busy", status(500, { "retry-after": "0.01" }), "status 500"],
  ["asks for a long pause", status(429, { "retry-after": "3600" }), "3600 seconds"],
  ["is only a part", status(206, {}, "n,s\n"), "status 206"],
  [
    "is cut short",
    (response) => response.writeHead(200, { "content-length": 99 }).write("n,s\n2,b\n", () => response.destroy()),
    "cut short",
  ],
  ["lacks its last chunk", (response) => response.write("n,s\n2,b\n", () => response.destroy()), "cut short"],
  [
    "lacks the end of its gzip",
    status(200, { "content-encoding": "gzip" }, gzipSync("n,s\n2,b\n").subarray(0, -8)),
    "cut short",
  ],
  ["never comes", () => {}, "sent nothing for 0.5 s"],
  ["stalls", (response) => response.write("n,s\n"), "sent nothing for 0.5 s"],
  ["redirects to itself", status(302, { location: "2" }), "redirects do not end"],
  ["redirects to a file", status(302, { location: "file:///x.csv" }), "no web address"],
  ["leads back", linking("t", "n,s\n"), "leads back"],
  ["asks to log in", status(200, { "content-type": "text/html" }, "<!DOCTYPE html>"), "a web page"],
])("a second page that %s is an error", async ([, reply, phrase]) => {
  const { url } = await serving({ "/t": linking("2", "n,s\n1,a\n"), "/2": reply });
  expect(await run(reading("http_csv timeout=0.5", url))).toMatchObject({ ...dataError(phrase), stdout: "" });
});

test.each([
  ["api", '[{"n":1,"s":"a"},', "the text ends"],
  ["api responseFormat=xml", '<r><i n="1" s="a"/>', "XML"],
  ["api responseFormat=xml, root=itm", '<r><i n="1" s="a"/></r>', 'no element "itm"'],
])("%s refuses %s", async (source, reply, phrase) => {
  expect(await run(reading(source, (await serving({ "/t": reply })).url))).toMatchObject(dataError(phrase));
});

describe("secrets", () => {
  test.each([
    ["authType=bearer, token=${WEB_SECRET}", "authorization", "Bearer it's, hush"],
    ["apikey='${WEB_SECRET}'", "x-api-key", "it's, hush"],
    ["username=ann, password=hush", "authorization", `Basic ${btoa("ann:hush")}`],
    ["headers='Accept:a/b, c/d,X-Key: hush'", "x-key", "hush"],
  ])(
    "%s is sent, but not after a redirect to another origin, and shows in no message",
    async (options, name, value) => {
      vi.stubEnv("WEB_SECRET", "it's, hush");
      onTestFinished(() => void vi.unstubAllEnvs());
      const other = await serving({ "*": status(401, {}, `wrong: ${value}`) });
      const { url, seen } = await serving({
        "/t?api_key=hush": status(307, { location: "/moved" }),
        "/moved": status(302, { location: other.url }),
      });
      const result = await run(reading(`api ${options}`, url, "t?api_key=hush").replace('","http', '",\n"http'));
      expect([...seen, ...other.seen].map(({ headers }) => headers[name])).toEqual([value, value, undefined]);
      expect(result).toMatchObject(dataError("status 401"));
      expect(result.stderr).not.toContain("hush");
    },
  );

  test("show in no plan, explanation or report", async () => {
    const { url, seen } = await serving({ "*": ONE });
    const folder = folderWith({ "main.vada": reading("api", url.replace("//", "//ann:hush@"), "t?key=hush") });
    const commands = [
      ["plan", "main.vada"],
      ["explain", "main.vada", 'u(1,"a")', "--format", "json"],
      ["run", "main.vada", "--report", "report.json"],
    ];
    let shown = "";
    for (const args of commands) {
      const { stdout, stderr, exitCode } = await vadalog(args, { folder });
      expect(exitCode, stderr).toBe(0);
      shown += stdout + stderr;
    }
    expect(seen[0].headers.authorization).toBe(`Basic ${btoa("ann:hush")}`);
    expect(shown + readFileSync(join(folder, "report.json"), "utf8")).not.toContain("hush");
  });
});

test("the sandbox reads only below a configured address, and no environment variable", async () => {
  const { url, seen } = await serving({ "/v1/t": ONE, "/v1/away": status(302, { location: "/admin" }) });
  const options: RunOptions = {
    sandbox: true,
    files: { "vadalog.properties": `shop.kind=api\nshop.url=${url}/v1\nshop.token=abc` },
  };
  expect(await printed(reading("shop", ""), options)).toEqual([BOTH[0]]);
  const refused = [
    reading("api", `${url}/v1`),
    reading("csv", `${url}/v1`),
    reading("sqlite", `${url}/v1/t`),
    reading("shop", "..", "admin"),
    reading("shop", "..", "v1x"),
    reading("shop headers='X-Role:admin'", ""),
    reading(`shop url=${url}`, ""),
    reading("shop root=${PATH}", ""),
  ];
  for (const program of refused) expect((await run(program, options)).exitCode, program).toBe(1);
  expect(await run(reading("shop", "", "away"), options)).toMatchObject(dataError("sandbox"));
  expect(seen.map((request) => request.url)).toEqual(["/v1/t", "/v1/away"]);
});
