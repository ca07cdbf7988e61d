import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { folderWith } from "../support/folder.js";
import { run } from "../support/run.js";
import { checkCounts, checkFacts, summarize } from "./answers.js";
import { drawChart } from "./chart.js";
import { toGringo } from "./engines/gringo.js";
import { toNemo } from "./engines/nemo.js";
import { readSouffleOutput } from "./engines/souffle.js";
import { measure } from "./measure.js";
import { formatReport } from "./report.js";
import { generatedWorkloads } from "./workload-folders.js";

describe("the generated workloads", () => {
  it.each(generatedWorkloads(0.003))("$name has the answer that the engine gives", async ({ open }) => {
    const { folder, expected } = await open();
    const { stdout, stderr } = await run(readFileSync(join(folder, "main.vada"), "utf8"), { workingDirectory: folder });
    expect([stderr, checkFacts(Buffer.from(stdout), expected)]).toEqual(["", undefined]);
  });
});

describe("checking answers", () => {
  const expected = { p: summarize(["p(1).", "p(2)."]), size: summarize(["size(2)."]) };

  it.each([
    ["size(2).\np(2).\np(1).\n", undefined],
    ["p(1).\nsize(2).\n", "p has 1 facts, not 2"],
    ["p(1).\np(3).\nsize(2).\n", "p has other facts, such as p(1)."],
    ["q(1).\n", "unexpected line q(1)."],
  ])("judges %j", (stdout, problem) => {
    expect(checkFacts(Buffer.from(stdout), expected)).toBe(problem);
  });

  it("counts a peer's rows and compares its figures", () => {
    const rule = (character) => character.repeat(15);
    const stdout = [rule("-"), "r_p", "c0", rule("="), "1", "2", rule("="), "r_path\t3"].join("\n");
    const { tables, sizes } = readSouffleOutput(Buffer.from(stdout));
    expect(checkCounts((predicate) => tables.get(predicate) ?? sizes, expected)).toBe("size is 3");
  });
});

describe("translating for peers", () => {
  const files = (rules) => ({
    "e.csv": "from,to\n1,a b\n",
    "main.vada": `@bind("e","csv useHeaders=true",".","e.csv"). % all of it.\n${rules} @output("n").`,
  });

  it("writes plain Datalog for gringo", () => {
    const rules = 'p(X), q("5%, ""a.b""") :- e(X,_), X != 2. n(N) :- p(X), N = mcount().';
    expect(toGringo(folderWith(files(rules))).split("\n")).toEqual([
      "p(X) :- e(X,Any__0), X != 2.",
      'q("5%, \\"a.b\\"") :- e(X,Any__0), X != 2.',
      "n(Count__) :- Count__ = #count{ X : p(X) }, Count__ > 0.",
      "#show n/1.",
      'e(1,"a b").',
      "",
    ]);
  });

  it("writes existential rules for Nemo alone", () => {
    const folder = folderWith(files("n(X,Z) :- e(X,Y)."));
    expect(toNemo(folder)).toContain("format=(int,string), ignore_headers=true} .\nn(?X,!Z) :- e(?X,?Y) .\n");
    expect(() => toGringo(folder)).toThrow("existential rules");
  });

  it.each(["n(X) :- e(X,Y), not e(Y,X).", "n(X,N) :- e(X,Y), N = mcount().", "X = Y :- e(X,Y).", "n(X+1) :- e(X,Y)."])(
    "declines %s",
    (rule) => expect(() => toNemo(folderWith(files(rule)))).toThrow("not plain Datalog"),
  );
});

describe("measuring and reporting", () => {
  it.each([
    ["setInterval(() => {}, 1000)", 0.1, "timed out after 0.1 s"],
    ['console.error("no"); process.exit(4)', 60, "exit 4: no"],
    ['process.stdout.write("41")', 60, "wrong answer: 41"],
  ])("gives no figure for %s", async (script, timeout, message) => {
    const runOf = { command: [process.execPath, "-e", script], check: String };
    await expect(measure(runOf, { repeats: 1, timeout })).rejects.toThrow(message);
  });

  it("takes the geometric mean of the workloads that both engines finished", () => {
    const workload = (name, peer) => ({ name, runs: { vadalog: { seconds: 1 }, peer } });
    const results = {
      engines: ["vadalog", "peer"],
      workloads: [
        workload("a<b", { seconds: 2 }),
        workload("c", { seconds: 8 }),
        workload("d", { failure: "timed out after 9 s" }),
        workload("e", { skipped: "no souffle.dl" }),
      ],
      targets: [{ what: "start", value: 4, atMost: 3.5 }],
      notes: [],
    };
    const report = formatReport(results).replace(/ +/g, " ");
    expect(report).toContain("| geometric mean | | 4.00x of 2 |");
    expect(report).toContain("| start | 4.00x | 3.5x | missed |");
    expect(report).toContain("- peer on d: timed out after 9 s");
    expect(drawChart(results)).toMatch(/a&#60;b.*8\.00 s.*peer: timed out/s);
  });
});
