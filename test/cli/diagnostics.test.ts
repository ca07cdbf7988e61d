import { expect, test } from "vitest";
import { error, warning } from "../../src/core/diagnostic.js";
import { diagnosticAsJson, formatDiagnostics, PLAIN } from "../../src/output/diagnostics.js";

function spanOf(text: string, part: string) {
  const start = text.indexOf(part);
  return { file: { path: "main.vada", text }, start, end: start + part.length };
}

function linesOf(text: string, part: string) {
  return formatDiagnostics([error("x", "wrong", { span: spanOf(text, part) })], PLAIN).split("\n");
}

test("a diagnostic has its place, its line with carets, its notes and its hint", () => {
  const span = spanOf("a(1).\r\nb(X) :- aa(X).\r\n", "aa(X)");
  expect(formatDiagnostics([warning("x", "odd", { span, notes: ["because"], hint: "try a" })], PLAIN)).toBe(
    "main.vada:2:9: warning: odd\n  2 | b(X) :- aa(X).\n    |         ^^^^^\n  because\n  hint: try a\n",
  );
});

test("bad data heads the message, and the binding follows", () => {
  const details = { span: spanOf("@bind.", "@bind"), place: { path: "p.csv", line: 3, column: 2 } };
  expect(formatDiagnostics([error("x", "bad", details)], PLAIN)).toMatch(
    /^p\.csv:3:2: error: bad\n {2}for main\.vada:1:1\n/,
  );
});

test("carets line up after tabs, wide characters and escapes, and stop at the end of the line", () => {
  expect(linesOf('\tp("日\u001b", bad,\n1).', "bad,\n1").slice(1, 3)).toEqual([
    '  1 |     p("日\\u001b", bad,',
    `    | ${" ".repeat(18)}^^^^`,
  ]);
});

test("a mistake at the very end still gets a caret", () => {
  const span = { file: { path: "main.vada", text: "a(1)\n" }, start: 5, end: 5 };
  expect(formatDiagnostics([error("x", "wrong", { span })], PLAIN)).toBe(
    "main.vada:2:1: error: wrong\n  2 |\n    | ^\n",
  );
});

test("a very long line is shown as a window around the mistake", () => {
  const [heading, line, carets] = linesOf(`${"a(1). ".repeat(50_000)}oops${" b(2).".repeat(50_000)}`, "oops");
  expect(heading).toBe("main.vada:1:300001: error: wrong");
  expect(line).toMatch(/^ {2}1 \| ….{120}…$/);
  expect(carets.indexOf("^^^^")).toBe(line.indexOf("oops"));
});

test("a password is masked, even where the window starts inside it", () => {
  const text = `@bind("t","postgres password='${"hunter2".repeat(20)}'","db",oops).`;
  expect(linesOf(text, "oops").join("\n")).not.toContain("hunter");
});

test("no control character of a message reaches the terminal", () => {
  const text = formatDiagnostics([error("x", "a\u001b[31m\u009b", { notes: ["b\r\u202e"], hint: "c\u0007" })], PLAIN);
  expect(text).toBe("error: a\\u001b[31m\\u009b\n  b\\r\\u202e\n  hint: c\\u0007\n");
});

test("a flood of warnings is cut short and hides no error", () => {
  const text = formatDiagnostics([...Array(130).fill(warning("x", "odd")), error("x", "wrong")], PLAIN);
  expect(text.split("\n").slice(99)).toEqual(["warning: odd", "error: wrong", "… and 30 more warnings", ""]);
});

test("as JSON a diagnostic has both ends of its span", () => {
  const diagnostic = error("slip", "wrong", { span: spanOf("a.\nb(X,\nY).", "X,\nY"), hint: "h" });
  expect(diagnosticAsJson(diagnostic)).toEqual({
    ...{ severity: "error", code: "slip", message: "wrong", hint: "h" },
    ...{ file: "main.vada", line: 2, column: 3, endLine: 3, endColumn: 2 },
  });
});
