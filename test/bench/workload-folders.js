import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { factLine, summarize } from "./answers.js";
import { BENCH, cacheFolder, modulesIn } from "./places.js";

const GENERATOR_HELPERS = ["workload-folders.js", "random.js", "direct.js"];

function readWorkload(name, folder) {
  const read = (file) => JSON.parse(readFileSync(join(folder, file), "utf8"));
  const skips = existsSync(join(folder, "skip.json")) ? read("skip.json") : {};
  return { name, folder, expected: read("expected.json"), skips };
}

/** The workloads under a folder, or the folder itself if it is one. */
export function workloadsIn(root) {
  const isWorkload = (folder) => existsSync(join(folder, "expected.json")) && existsSync(join(folder, "main.vada"));
  const folders = isWorkload(root) ? ["."] : readdirSync(root).sort();
  return folders
    .map((name) => resolve(root, name))
    .filter(isWorkload)
    .map((folder) => ({ name: basename(folder), open: () => readWorkload(basename(folder), folder) }));
}

/** The workloads of workloads/, each generated when it is first opened at this scale. */
export function generatedWorkloads(scale) {
  return modulesIn("workloads").map(({ name, path, load }) => ({
    name,
    open: async () => {
      const sources = [path, ...GENERATOR_HELPERS.map((file) => join(BENCH, file))].map((file) => readFileSync(file));
      const version = createHash("sha256").update(Buffer.concat(sources)).digest("hex").slice(0, 8);
      const folder = cacheFolder("workloads", `${name}-${scale}-${version}`);
      if (!existsSync(join(folder, "expected.json"))) writeWorkload(folder, (await load()).generate(scale));
      return readWorkload(name, folder);
    },
  }));
}

export function writeCsv(path, rows) {
  writeFileSync(path, rows.map((row) => `${row}\n`).join(""));
}

/** The annotations that read each of these predicates from data/NAME.csv. */
export function bindings(...names) {
  return names.map((name) => `@input("${name}"). @bind("${name}","csv","data","${name}.csv").\n`).join("");
}

function souffleInput([name, [row]]) {
  const columns = row.map((cell, at) => `c${at}:${typeof cell === "number" ? "number" : "symbol"}`);
  return `.decl ${name}(${columns.join(", ")})\n.input ${name}(IO=file, filename="data/${name}.csv", delimiter=",")\n`;
}

function writeWorkload(folder, { inputs = {}, rules, souffle, answers, skips }) {
  const write = (file, text) => writeFileSync(join(folder, file), `${text.replace(/^ +/gm, "").trim()}\n`);
  mkdirSync(join(folder, "data"), { recursive: true });
  for (const [name, rows] of Object.entries(inputs)) writeCsv(join(folder, "data", `${name}.csv`), rows);
  const outputs = Object.keys(answers).map((name) => `@output("${name}").`);
  write("main.vada", `${bindings(...Object.keys(inputs))}${rules}\n${outputs.join("\n")}`);
  if (souffle) write("souffle.dl", Object.entries(inputs).map(souffleInput).join("") + souffle);
  if (skips) write("skip.json", JSON.stringify(skips));
  const expected = Object.entries(answers).map(([name, rows]) => [
    name,
    summarize(rows.map((row) => factLine(name, row))),
  ]);
  // Last, because its presence says that the folder is whole.
  write("expected.json", JSON.stringify(Object.fromEntries(expected)));
}
