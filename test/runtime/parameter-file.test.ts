import { expect, test } from "vitest";
import { formatValue } from "../../src/core/literal.js";
import { parseParameterFile } from "../../src/runtime/parameter-file.js";

function parsed(text: string) {
  return [...parseParameterFile({ path: "p.json", text })].map(([name, value]) => `${name}=${formatValue(value)}`);
}

test("JSON values keep their type and every digit", () => {
  const text = '{"id": 9007199254740993, "rate" : 2.0, "code": "12", "s": "a\\":1", "on": true, "l": [1e2, {"k": -1}]}';
  expect(parsed(text)).toEqual([
    "id=9007199254740993",
    "rate=2.0",
    'code="12"',
    's="a"":1"',
    "on=#T",
    'l=[100.0,struct("k",-1)]',
  ]);
});

test.for([
  ["{", "not JSON"],
  ["[1]", "no JSON object"],
  ['{"a": [null]}', "a holds null"],
  ['{"a": 9223372036854775808}', "64 bits"],
  ['{"a": 1e999}', "64 bits"],
  [`{"a": ${"[".repeat(300)}${"]".repeat(300)}}`, "nested"],
])("%s is refused", ([text, reason]) => {
  expect(() => parsed(text)).toThrow(reason);
});
