import { expect, test } from "vitest";
import { FIRST_INTERNED, FIRST_NULL } from "../../src/store/ids.js";
import { KeyMap } from "../../src/store/key-map.js";

const SHAPES = {
  "close keys": (at: number) => (at * 37) % 4001,
  "distant keys": (at: number) => Math.imul(at % 3000, 1_000_003) >> 2,
  "keys of all three ranges": (at: number) => [FIRST_NULL, 0, FIRST_INTERNED][at % 3] + (at % 2999),
  "close keys and then distant ones": (at: number) => (at < 2500 ? at : FIRST_NULL + at),
};

test.each(Object.entries(SHAPES))("%s are numbered as they arrive, whether or not some were expected", (_, keyAt) => {
  const data = Int32Array.from({ length: 5000 }, (_, at) => keyAt(at));
  const distinct = [...new Set(data)];
  for (const count of [0, 1, 2000, 5000]) {
    const keys = new KeyMap();
    keys.expect({ arity: 1, count, data }, 0);
    for (const key of data) keys.intern(key);
    expect(distinct.map((key) => keys.find(key))).toEqual(distinct.map((_, at) => at));
    expect(keys.find(-7)).toBe(-1);
  }
});
