import { expect, test } from "vitest";
import { StopGate } from "../../src/runtime/stop-gate.js";

function bothSides() {
  const watcher = new StopGate();
  return { watcher, worker: new StopGate(watcher.buffer) };
}

test("a stop waits for a commit, and no commit starts after a stop", () => {
  const { watcher, worker } = bothSides();
  expect(worker.begin("commit")).toBe(true);
  expect(watcher.beginStop()).toBe(false);
  worker.end("commit");
  expect(worker.begin("commit")).toBe(false);
  expect(watcher.beginStop()).toBe(true);
});

test("the native calls of a commit go on until it is overdue, and are never cut", () => {
  const { watcher, worker } = bothSides();
  worker.begin("commit");
  expect([watcher.beginStop(), worker.begin("native call"), worker.isStopWanted]).toEqual([false, true, false]);
  expect([watcher.beginStop(true), worker.isStopWanted]).toEqual([false, true]);
  worker.end("native call");
  expect([watcher.beginStop(true), worker.begin("native call")]).toEqual([true, false]);
});

test("the thread that stops a worker sees the longest grace that it has asked for", () => {
  const watcher = new StopGate();
  const worker = new StopGate(watcher.buffer);
  for (const ms of [20_000, 0]) worker.askForGrace(ms);
  expect(watcher.graceMs).toBe(20_000);
});
