import { readFileSync } from "node:fs";
import { join } from "node:path";
import SARIF_SCHEMA from "@microsoft/jest-sarif/lib/schemas/sarif-2.1.0-rtm.5.json";
import Ajv from "ajv";
import DRAFT_04 from "ajv/lib/refs/json-schema-draft-04.json";
import { parse, type TestSuites } from "junit2json";
import { describe, expect, test } from "vitest";
import { vadalog } from "../support/cli.js";

const HOSTILE = '</failure>]]>&"\u0001{0}[a](b)';

const FILES = {
  "main.vada": `@bind("uses","csv useHeaders=true","my data","uses.csv"). banned("GPL"). unused(X) :- nowhere(X).
@message("[Package] is under [Licence]")
#F :- uses(Package,Licence), banned(Licence).
@onViolation("warn") #F :- uses(_,"MIT").`,
  "my data/uses.csv": `name,licence\nzip,GPL\nfine,MIT\n"${HOSTILE.replace('"', '""')}",GPL\n`,
};

async function report(name: string, args = ["run", "main.vada"], files: Record<string, string> = FILES) {
  const { exitCode, folder, stderr } = await vadalog([...args, "--report", name], { files });
  return { exitCode, stderr, text: readFileSync(join(folder, name), "utf8") };
}

function validSarif(text: string) {
  const log = JSON.parse(text);
  const ajv = new Ajv({ schemaId: "auto", format: "full" });
  ajv.addMetaSchema(DRAFT_04);
  ajv.validate(SARIF_SCHEMA, log);
  expect(ajv.errors).toBeNull();
  return log.runs[0].results;
}

describe("a run that violates constraints", () => {
  test("is valid SARIF, with a result for each match at its row of the data", async () => {
    const { exitCode, text } = await report("out.sarif");
    const results = validSarif(text);
    const summary = results.map(({ ruleId, level, locations: [{ physicalLocation: at }] }: (typeof results)[0]) =>
      [ruleId, level, at.artifactLocation.uri, at.region.startLine].join(" "),
    );
    expect([exitCode, summary]).toEqual([
      2,
      [
        "undefined-predicate warning main.vada 1",
        "constraint-violated warning my%20data/uses.csv 3",
        "constraint-violated error my%20data/uses.csv 4",
        "constraint-violated error my%20data/uses.csv 2",
      ],
    ]);
    expect(results[2].message.text).toBe('</failure>\\]\\]>&"\u0001{{0}}\\[a\\](b) is under GPL');
  });

  test("is JUnit that a parser reads, in which the data stays text", async () => {
    const { text } = await report("out.xml", ["run", "main.vada", "--quiet", "--max-violations", "1"]);
    const { tests, failures, testsuite } = (await parse(text)) as TestSuites;
    expect([tests, failures]).toEqual([4, 2]);
    expect(testsuite?.[0].testcase?.flatMap(({ failure }) => failure?.[0].message ?? [])).toEqual([
      `${HOSTILE.replace("\u0001", "\\u0001")} is under GPL`,
      "… and 1 more",
    ]);
  });

  test("is JSON with the count, the values and the facts", async () => {
    const { ok, exitCode, diagnostics } = JSON.parse((await report("out.json")).text);
    expect([ok, exitCode, diagnostics.at(-1).count]).toEqual([false, 2, 2]);
    expect(diagnostics.at(-1).matches[1]).toEqual({
      message: "zip is under GPL",
      values: { Package: '"zip"', Licence: '"GPL"' },
      facts: [
        { fact: 'uses("zip","GPL")', file: "my data/uses.csv", row: 2 },
        { fact: 'banned("GPL")', file: "main.vada", row: 1 },
      ],
    });
  });
});

test("check reports a mistake in the program, and a clean run reports nothing", async () => {
  const broken = await report("out.sarif", ["check", "-e", "p(X :- q."], {});
  expect([broken.exitCode, validSarif(broken.text).length]).toEqual([1, 1]);
  const clean = await report("out.xml", ["run", "-e", "#F :- 1 > 2."], {});
  expect([clean.exitCode, await parse(clean.text)]).toMatchObject([0, { tests: 1, failures: 0, errors: 0 }]);
});

test("a report replaces no source, and needs a known ending", async () => {
  const files = { "main.vada": '@bind("p","json",".","p.json"). @output("q"). q(X) :- p(X).', "p.json": '[{"a":1}]' };
  expect(await report("p.json", undefined, files)).toMatchObject({ exitCode: 1, text: files["p.json"] });
  expect((await vadalog(["run", "main.vada", "--report", "out.txt"], { files })).stderr).toContain("use .json");
});
