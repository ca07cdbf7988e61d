import { setImmediate as nextTurn } from "node:timers/promises";
import { expect, test } from "vitest";
import { writeChunks } from "../../src/connectors/write-chunks.js";

/** Reads what it is given only later, as the system does. */
function slowFile() {
  const written = [];
  const writeFile = async (chunk) => {
    await nextTurn();
    written.push(Buffer.from(chunk));
  };
  return { written, writeFile };
}

test("keeps the order of texts, reused bytes and chunks larger than a batch", async () => {
  function* chunks() {
    const reused = Buffer.alloc(70_000);
    for (let turn = 0; turn < 40; turn++) {
      yield `${turn}€😀`.repeat(turn % 13 === 0 ? 200_000 : 9_000);
      yield reused.fill(turn);
    }
  }
  const file = slowFile();
  await writeChunks(file, chunks());
  const expected = Buffer.concat(Array.from(chunks(), (chunk) => Buffer.from(chunk)));
  expect(Buffer.concat(file.written).equals(expected)).toBe(true);
});

test.for([1, 100])("reports a failed write of %i chunks", async (count) => {
  const full = { writeFile: () => Promise.reject(new Error("no space")) };
  await expect(writeChunks(full, Array(count).fill("x".repeat(50_000)))).rejects.toThrow("no space");
});
