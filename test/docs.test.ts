// Runs the examples of README.md and docs/, in a fresh folder for each page and in order:
//   ```vadalog            is saved as main.vada, and must pass `vadalog check` unless output follows it
//   ```LANG file=NAME     is saved as NAME
//   ```output             is the exact stdout of `vadalog run main.vada`
//   ```console            holds `$ command` lines, each followed by its exact stdout and stderr
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { diagnose } from "../src/runtime/compile.js";
import { ROOT, shell } from "./support/cli.js";
import { folderWith, writeFiles } from "./support/folder.js";
import { run } from "./support/run.js";

const FENCE = /^(`{3,})(\w*)(.*)\n([\s\S]*?)^\1$/gm;
const MAIN = "main.vada";

const pages = readdirSync(join(ROOT, "docs"), { recursive: true, encoding: "utf8" })
  .filter((name) => name.endsWith(".md"))
  .map((name) => join("docs", name))
  .concat("README.md");

function fencesOf(page: string) {
  const markdown = readFileSync(join(ROOT, page), "utf8");
  return [...markdown.matchAll(FENCE)].map(({ 2: language, 3: attributes, 4: text, index }) => ({
    language,
    text,
    file: /\bfile=(\S+)/.exec(attributes)?.[1] ?? (language === "vadalog" ? MAIN : undefined),
    place: `${page}:${markdown.slice(0, index).split("\n").length}`,
  }));
}

/** One shell runs all the commands, and echoes each first, so `cd` and `echo $?` work as a reader expects. */
async function transcriptOf(session: string, folder: string) {
  const script = [...session.matchAll(/^\$ ((?:.*\\\n)*.*)$/gm)].map(
    ([line, command]) => `status=$?; cat <<'END_OF_COMMAND'\n${line}\nEND_OF_COMMAND\n(exit $status); ${command}`,
  );
  return (await shell(`exec 2>&1\n${script.join("\n")}`, { folder })).stdout;
}

function installLibrary(folder: string) {
  const modules = join(folder, "node_modules");
  if (mkdirSync(modules, { recursive: true })) symlinkSync(ROOT, join(modules, "vadalog"));
}

test.for(pages)("the examples of %s give what it shows", async (page) => {
  const folder = folderWith();
  const fences = fencesOf(page);
  for (const [at, { language, text, file, place }] of fences.entries()) {
    if (file) writeFiles(folder, { [file]: text });
    if (text.includes('from "vadalog"')) installLibrary(folder);
    if (language === "output") {
      const { stdout, stderr, exitCode } = await run("", { entries: [{ path: MAIN }], workingDirectory: folder });
      expect.soft({ stdout, exitCode }, `${place}\n${stderr}`).toEqual({ stdout: text, exitCode: 0 });
    } else if (language === "console") {
      expect.soft(await transcriptOf(text, folder), place).toBe(text);
    } else if (language === "vadalog" && !["output", "console"].includes(fences[at + 1]?.language)) {
      const { diagnostics } = await diagnose({ entries: [{ path: file ?? MAIN }], workingDirectory: folder });
      const errors = diagnostics.filter(({ severity }) => severity === "error").map(({ message }) => message);
      expect.soft(errors, place).toEqual([]);
    }
  }
});

test.for(pages)("the links of %s lead to files", (page) => {
  const prose = readFileSync(join(ROOT, page), "utf8")
    .replace(FENCE, "")
    .replace(/`[^`\n]*`/g, "");
  const targets = [...prose.matchAll(/\]\((?!\w+:)([^)#\s]+)/g)].map(([, target]) => target);
  expect(targets.filter((target) => !existsSync(join(ROOT, dirname(page), target)))).toEqual([]);
});
