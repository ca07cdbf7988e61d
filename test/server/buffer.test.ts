import { once } from "node:events";
import { type IncomingMessage, request } from "node:http";
import { expect, onTestFinished, test } from "vitest";
import { refusal, startServer } from "./client.js";

const SMALL = 'a(1). @output("a").';
const PATIENCE = { timeout: 60_000 };
const padded = (kilobytes: number) => `${SMALL} % ${"x".repeat(kilobytes * 1024)}`;
/** Its result has this many strings of 1 MB. */
const producing = (megabytes: number) => `n(1). n(X+1) :- n(X), X < ${megabytes}.
  text(0,"x"). text(N+1,T+T) :- text(N,T), N < 20. big(N,T) :- text(20,T), n(N). @output("big").`;

function open(url: string, headers = {}) {
  const client = request(`${url}/evaluate`, {
    method: "POST",
    agent: false,
    headers: { "content-type": "application/json", ...headers },
  });
  onTestFinished(() => void client.destroy());
  return client.on("error", () => {});
}

test("a body that is still arriving keeps out large requests and no small one, until its client leaves", async () => {
  const server = await startServer({}, ["--max-buffer", "1"]);
  const slow = open(server.url, { "content-length": 900_000, expect: "100-continue" });
  await once(slow, "continue");
  expect(await server.evaluate(padded(300))).toMatchObject({
    ...refusal(503, "buffer-full", "--max-buffer"),
    headers: { "retry-after": "1" },
  });
  const unannounced = { headers: { "transfer-encoding": "chunked" } };
  expect(await server.evaluate(padded(300), unannounced)).toMatchObject(refusal(503, "buffer-full"));
  expect(await server.evaluate(SMALL)).toMatchObject({ status: 200 });
  slow.destroy();
  await expect.poll(async () => (await server.evaluate(padded(1500))).status, PATIENCE).toBe(200);
});

test("a result that is larger than the buffer arrives whole, and others are refused while it is unread", async () => {
  const server = await startServer({}, ["--max-buffer", "4"]);
  const unread = open(server.url).end(JSON.stringify({ program: producing(30) }));
  const [response]: IncomingMessage[] = await once(unread, "response");
  expect(await server.evaluate(producing(1))).toMatchObject(refusal(503, "buffer-full"));
  expect(await server.evaluate(SMALL)).toMatchObject({ status: 200 });
  const { resultSet, types } = JSON.parse(Buffer.concat(await response.toArray()).toString());
  expect([resultSet.big.length, resultSet.big[29][1].length, types.big]).toEqual([30, 2 ** 20, ["INT", "STRING"]]);
  await expect.poll(async () => (await server.evaluate(producing(3))).status, PATIENCE).toBe(200);
});
