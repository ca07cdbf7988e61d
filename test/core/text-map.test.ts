import { expect, test } from "vitest";
import { TextMap } from "../../src/core/text-map.js";

test("texts of any length are keys, in the order of their arrival", () => {
  const texts = [5, 16_383, 16_384, 40_000].flatMap((length) => ["a", "b"].map((end) => end.padStart(length, "x")));
  const map = new TextMap<number>();
  for (const [at, text] of texts.entries()) map.set(text, -1).set(text, at);
  expect(texts.map((text) => map.get(text))).toEqual([...texts.keys()]);
  expect([map.delete(texts[4]), map.delete(texts[4]), map.has(texts[4]), map.has(texts[5])]).toEqual([
    true,
    false,
    false,
    true,
  ]);
  expect([map.size, ...map.values()]).toEqual([7, 0, 1, 2, 3, 5, 6, 7]);
});
