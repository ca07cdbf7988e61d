import { availableParallelism } from "node:os";
import { expect, onTestFinished, test } from "vitest";
import { folderWith } from "../support/folder.js";
import { compile, configure, failureOf, opened, RUNAWAY } from "./library.js";

function usePool(poolSize: number) {
  configure({ poolSize });
  onTestFinished(() => configure({ poolSize: Math.max(4, availableParallelism()) }));
}

test("calls share the pool's threads", async () => {
  usePool(2);
  const workingDirectory = folderWith({
    "f.mjs": 'import { threadId } from "node:worker_threads"; export const f = (x) => threadId;',
  });
  const text =
    '@implement("thread","javascript","f.mjs","f"). @input("n"). on(N,T) :- n(N), T = thread(N). @output("on").';
  const program = await compile(text, { workingDirectory });
  const numbers = Array.from({ length: 30 }, (_, n) => n);
  const rows = await Promise.all(numbers.map(async (n) => (await program.run({ facts: { n: [[n]] } })).facts("on")[0]));
  expect(rows.map(([n]) => n)).toEqual(numbers);
  expect(new Set(rows.map(([, thread]) => thread)).size).toBe(2);
});

test("a waiting call can be aborted, holds up no session, and starts when the pool grows", async () => {
  usePool(1);
  const [endless, small] = [await compile(`go. ${RUNAWAY} @output("n").`), await compile('p(1). @output("p").')];
  const session = await opened("p(2).");
  const [first, second] = [new AbortController(), new AbortController()];
  const running = failureOf(endless.run({ signal: first.signal }));
  const aborted = failureOf(small.run({ signal: second.signal }));
  const waiting = small.run();
  expect(await Promise.race([waiting, session.facts("p")])).toEqual([[2]]);
  second.abort();
  expect((await aborted).code).toBe("interrupted");
  configure({ poolSize: 2 });
  expect((await waiting).facts("p")).toEqual([[1]]);
  first.abort();
  expect((await running).code).toBe("interrupted");
});

test.each([{ poolSize: 0 }, { poolsize: 2 }, { threads: 2 }])("configure refuses %j", (settings) => {
  expect(() => configure(settings as never)).toThrow(/option/);
});
