import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { refusal, startServer } from "./client.js";

const SMALL = 'a(1). @output("a").';
/** It tries 10^12 combinations, in next to no memory. */
const ENDLESS = `n(0). n(X+1) :- n(X), X < 999.
  hit(A) :- n(A), n(B), n(C), n(D), A * B + C * D + 1 < A - A. @output("hit").`;
/** It makes a thousand strings of 4 MB. */
const GREEDY = `n(0). n(X+1) :- n(X), X < 999. text(0,"x"). text(N+1,T+T) :- text(N,T), N < 22.
  big(T+N) :- text(22,T), n(N). @output("big").`;
const PATIENCE = { timeout: 60_000 };

type Server = Awaited<ReturnType<typeof startServer>>;

function workersOf({ child }: Server): number[] {
  const processes = execFileSync("ps", ["-A", "-o", "ppid=,pid="], { encoding: "utf8" }).trim().split("\n");
  return processes
    .map((line) => line.trim().split(/ +/).map(Number))
    .flatMap(([parent, pid]) => (parent === child.pid ? pid : []));
}

/** Starts a program that runs until it is stopped. */
function startEndless(server: Server) {
  const client = new AbortController();
  return {
    answer: server.evaluate(ENDLESS, { signal: client.signal }).catch(() => undefined),
    leave: () => client.abort(),
  };
}

test("one runaway program holds up no other, and neither does one that takes all its memory", async () => {
  const server = await startServer({}, ["--workers", "3", "--max-memory", "200"]);
  let hasEnded = false;
  void startEndless(server).answer.then(() => {
    hasEnded = true;
  });
  const greedy = server.evaluate(GREEDY);
  const small = await Promise.all(Array.from({ length: 20 }, (_, n) => server.evaluate(`a(${n}). @output("a").`)));
  expect(small.map(({ body }) => body.resultSet)).toEqual(small.map((_, n) => ({ a: [[n]] })));
  expect(await greedy).toMatchObject(refusal(400, "max-memory", "big(T+N)"));
  expect(await server.evaluate(SMALL)).toMatchObject({ status: 200 });
  expect(hasEnded).toBe(false);
});

test("a full queue is refused, and a client that leaves frees its place and its worker", async () => {
  const server = await startServer({}, ["--workers", "1", "--queue", "1"]);
  const three = [startEndless(server), startEndless(server), startEndless(server)];
  expect(await Promise.race(three.map(({ answer }) => answer))).toMatchObject({
    ...refusal(503, "queue-full"),
    headers: { "retry-after": "1" },
  });
  const [busy] = workersOf(server);
  for (const { leave } of three) leave();
  await expect.poll(async () => (await server.evaluate(SMALL)).status, PATIENCE).toBe(200);
  await expect.poll(() => workersOf(server), PATIENCE).not.toContain(busy);
});

test("a worker that dies costs only its own request", async () => {
  const server = await startServer({}, ["--workers", "1", "--queue", "0"]);
  const two = [startEndless(server).answer, startEndless(server).answer];
  await Promise.race(two);
  process.kill(workersOf(server)[0], "SIGKILL");
  expect(await Promise.all(two)).toContainEqual(expect.objectContaining(refusal(500, "worker-failed")));
  expect(await server.evaluate(SMALL)).toMatchObject({ status: 200 });
});

test("on Ctrl-C a request under way still gets its answer, here the time limit", async () => {
  const server = await startServer({}, ["--workers", "1", "--queue", "0", "--timeout", "1"]);
  const two = [startEndless(server).answer, startEndless(server).answer];
  await Promise.race(two);
  server.child.kill("SIGINT");
  expect(await Promise.all(two)).toContainEqual(expect.objectContaining(refusal(400, "timeout", "time limit")));
  expect(await server.ended).toMatchObject({ exitCode: 0, stdout: "" });
});
