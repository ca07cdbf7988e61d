import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { run } from "../support/run.js";

test("--out does not replace a file of the program", async () => {
  const files = { "reach.vada": "reach(X) :- start(X)." };
  const program = '@include("reach"). start(1). @output("reach").';
  const { exitCode, stderr, folder } = await run(program, { files, outFolder: "." });
  expect([exitCode, stderr]).toEqual([1, expect.stringContaining("--out would replace reach.vada")]);
  expect(readFileSync(join(folder, "reach.vada"), "utf8")).toBe(files["reach.vada"]);
  expect((await run(program, { files, outFolder: ".", format: "csv" })).exitCode).toBe(0);
});

test("-i for a predicate that the program never mentions is a mistake", async () => {
  const options = { files: { "x.csv": "1\n" }, inputs: new Map([["link", ["x.csv"]]]) };
  const typo = await run('to(X) :- links(X). @output("to").', options);
  expect([typo.exitCode, typo.stderr]).toEqual([1, expect.stringMatching(/no such predicate\n.*did you mean links\?/)]);
  for (const program of ['a(1). @input("link"). @output("a").', 'a() <- SELECT link_0 FROM link. @output("a").']) {
    expect(await run(program, options)).toMatchObject({ stdout: "a(1).\n", stderr: "" });
  }
  expect(await run("", { ...options, only: ["link"] })).toMatchObject({ stdout: "link(1).\n" });
});

test("a parameter that is one typo away from a declared one is a warning, and any other is not", async () => {
  const runWith = (name: string) =>
    run('@param("limit",1). a(${limit}). @output("a").', { parameters: new Map([[name, 2n]]) });
  expect((await runWith("limt")).stderr).toMatch(
    /^main.vada:1:\d+: warning: .* no parameter "limt".*did you mean limit\?/s,
  );
  expect(await runWith("limit")).toMatchObject({ stdout: "a(2).\n", stderr: "" });
  expect(await runWith("country")).toMatchObject({ stdout: "a(1).\n", stderr: "" });
});
