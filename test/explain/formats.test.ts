import { describe, expect, test } from "vitest";
import { vadalog } from "../support/cli.js";
import { run } from "../support/run.js";
import { explain } from "./support.js";

const FORMATS = ["text", "json", "dot", "html"] as const;
const HOSTILE = '</script><b onclick=x>&lt; ""\\n\\\u001b[2J\n';

test("JSON nests the premises, as one object for a fact and an array for a pattern", async () => {
  const program = `@model("b","['N:int']","[N] is big").\na(7).\nb(X) :- a(X), X > 5.`;
  const expected = {
    fact: "b(7)",
    verbalization: "7 is big",
    kind: "derived",
    rule: "b(X) :- a(X), X > 5.",
    place: "main.vada:3",
    provenances: [
      { fact: "a(7)", verbalization: "a(7)", kind: "given", place: "main.vada:2" },
      { fact: "7 > 5", verbalization: "7 > 5", kind: "condition" },
    ],
  };
  expect(JSON.parse((await explain(program, "b(7)", { format: "json" })).stdout)).toEqual(expected);
  expect(JSON.parse((await explain(program, "b(X)", { format: "json" })).stdout)).toEqual([expected]);
  expect(JSON.parse((await explain(program, "b(1)", { format: "json" })).stdout).kind).toBe("missing");
});

describe("a fact stays text", () => {
  const explained = async (format: (typeof FORMATS)[number]) =>
    (await explain(`a("${HOSTILE}"). b(X) :- a(X).`, "b(X)", { format })).stdout;

  test("on a terminal", async () => {
    const text = await explained("text");
    expect(text).not.toContain("\u001b");
    expect(text.split("\n")).toHaveLength(3);
  });

  test("in DOT", async () => {
    const lines = (await explained("dot")).split("\n");
    const node = /^ {2}n\d \[label="((?:[^"\\]|\\.)*)", style/;
    expect(lines.flatMap((line) => node.exec(line)?.[1] ?? [])).toEqual(
      ["a", "b"].map((name) =>
        expect.stringContaining(String.raw`${name}(\"</script><b onclick=x>&amp;lt; \"\"\\n\\\\u001b[2J\\n\")`),
      ),
    );
    expect(lines).toContain("  n0 -> n1;");
  });

  test("in HTML, which needs no other file", async () => {
    const page = await explained("html");
    expect(page).toContain("&lt;/script&gt;&lt;b onclick=x&gt;&amp;lt;");
    expect(page.match(/<\/script>|<b /g)).toEqual(["</script>"]);
    expect(page).not.toMatch(/src=|href="[^#]/);
  });
});

describe("a derivation 10,000 steps deep", () => {
  test.for(FORMATS)("is told in %s at a size that grows with its steps", async (format) => {
    const { stdout } = await explain("n(0). n(X + 1) :- n(X), X < 10000.", "n(10000)", { format });
    expect(stdout).toContain("n(0)");
    expect(stdout.length).toBeLessThan(5_000_000);
  });
});

describe("a derivation that doubles at each of 60 levels", () => {
  const program = `left(0). right(0).
    left(N), right(N) :- left(M), right(M), M < 60, N = M + 1.`;

  test.for(["text", "dot", "html"] as const)("is told once for each fact in %s", async (format) => {
    const { stdout } = await explain(program, "left(60)", { format });
    expect(stdout).toContain("right(0)");
    expect(stdout.length).toBeLessThan(300_000);
  });

  test("is told once for each fact in a sentence", async () => {
    const { stdout } = await run(`${program} end(N) :- left(N), N == 60. @output("end"). @explain("console").`);
    expect(stdout.match(/then /g)).toHaveLength(2 * 59 + 2);
  });

  test("stops nested JSON at its limit, and writes nothing", async () => {
    const { stdout, stderr, exitCode } = await explain(program, "left(60)", { format: "json" });
    expect([exitCode, stdout]).toEqual([3, ""]);
    expect(stderr).toContain("the derivation of left(60) passes the limit of 64 MB for nested JSON");
    const written = await run(`${program} @output("left"). @explain("csv",".","why.csv").`, { files: {} });
    expect([written.exitCode, written.stdout]).toEqual([3, ""]);
  });
});

describe("the command", () => {
  const files = { "main.vada": '@input("a"). b(X) :- a(X). #F :- b(2).', "a.csv": "1\n" };

  test("takes the options of run for its inputs", async () => {
    const { stdout, stderr } = await vadalog(["explain", "main.vada", "b(1)", "-i", "a=a.csv"], { files });
    expect([stdout, stderr]).toEqual(["b(1)  [by main.vada:1]\n└─ a(1)  [given at a.csv, row 1]\n", ""]);
  });

  test("needs a fact", async () => {
    const { exitCode, stderr } = await vadalog(["explain", "main.vada"], { files });
    expect([exitCode, stderr]).toEqual([1, expect.stringContaining("needs a program and then a fact")]);
  });

  test("is offered by a run that meets a contradiction", async () => {
    const { exitCode, stderr } = await vadalog(["run", "main.vada", "-e", "a(2)."], { files });
    expect([exitCode, stderr]).toEqual([2, expect.stringContaining("hint: vadalog explain FILE '#F'")]);
  });
});
