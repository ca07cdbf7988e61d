import { expect, test } from "vitest";
import { StopGate } from "../../src/runtime/stop-gate.js";

test("a stop waits for a commit, and no commit starts after a stop", () => {
  const watcher = new StopGate();
  const worker = new StopGate(watcher.buffer);
  expect(worker.beginCommit()).toBe(true);
  expect(watcher.beginStop()).toBe(false);
  worker.end();
  expect(watcher.beginStop()).toBe(true);
  expect(worker.beginCommit()).toBe(false);
});
