import { expect, test } from "vitest";
import { nearestName } from "../../src/core/nearest.js";

test.each([
  ["ancestro", ["sibling", "ancestor"], "ancestor"],
  ["inptu", ["output", "input"], "input"],
  ["USEHEADERS", ["useHeader", "useHeaders"], "useHeaders"],
  ["shareholdr", ["shareholders", "shareholder"], "shareholder"],
  ["cot", ["cat", "cut"], "cat"],
  ["edge", ["edge", "path"], undefined],
  ["p", ["q"], undefined],
  ["salary", ["city", "name"], undefined],
])("the nearest to %s", (name, candidates, nearest) => expect(nearestName(name, candidates)).toBe(nearest));
