// Installs the package as a user would, into empty folders outside the checkout. It needs git and npm's registry.
import { execFile } from "node:child_process";
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { ROOT, start } from "../support/cli.js";
import { folderWith } from "../support/folder.js";

vi.setConfig({ testTimeout: 1_500_000, hookTimeout: 900_000 });

const FILES = {
  "package.json": '{ "private": true, "type": "module" }',
  "stock.csv": "bolt,40\nnut,3\n",
  "csv.vada": '@bind("stock","csv",".","stock.csv"). low(P) :- stock(P,N), N < 10. @output("low").',
  "save.vada": 'part("nut",3). @bind("part","sqlite","parts.db","part"). @output("part").',
  "load.vada": '@bind("part","sqlite","parts.db","part"). named(P) :- part(P,_). @output("named").',
  "sql.vada": 'n(1). n(2). total() <- SELECT sum(n_0) FROM n. @output("total").',
  "parquet.vada": 'n(1). @bind("n","parquet",".","n.parquet"). @output("n").',
  "use.ts": `import { compile } from "vadalog";
    const program = await compile('twice(X*2) :- n(X). @output("twice").', { types: { n: ["int"], twice: ["int"] } });
    const rows = (await program.run({ facts: { n: [[21]] } })).facts("twice");
    // @ts-expect-error The declared types reach the rows.
    rows[0][0] satisfies string;
    console.log(String(rows));`,
};

const scratch = mkdtempSync(join(tmpdir(), "vadalog-installed-"));
const repository = join(scratch, "repository");
const gitUrl = `git+${pathToFileURL(repository)}`;
/** What npm sets for a script would steer the npm of these tests. Settings such as the registry stay. */
const environment = {
  ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^npm_config_(local_)?prefix$/.test(name))),
  npm_config_sqlite3_local_prebuilds: scratch,
};
let packed: { filename: string; files: { path: string }[] };

async function run(cwd: string, command: string, args: string[], env = {}) {
  return (await promisify(execFile)(command, args, { cwd, env: { ...environment, ...env }, maxBuffer: 2 ** 26 }))
    .stdout;
}

/** A repository with the files of the checkout as they are now, committed or not. */
async function copyCheckout() {
  const listing = await run(ROOT, "git", ["ls-files", "-z", "--cached", "--others", "--exclude-standard"]);
  for (const name of listing.split("\0").filter((name) => name && existsSync(join(ROOT, name)))) {
    cpSync(join(ROOT, name), join(repository, name));
  }
  await run(repository, "git", ["init"]);
  await run(repository, "git", ["add", "."]);
  await run(repository, "git", ["-c", "user.name=test", "-c", "user.email=test@localhost", "commit", "-m", "Copy"]);
}

/** The installer of sqlite3 then takes the checkout's binary, where it would download one or compile for minutes. */
async function offerSqliteBinary() {
  const driver = join(ROOT, "node_modules/sqlite3");
  const { version, binary } = JSON.parse(readFileSync(join(driver, "package.json"), "utf8"));
  const name = `sqlite3-v${version}-napi-v${binary.napi_versions.at(-1)}-${process.platform}-${process.arch}.tar.gz`;
  await run(driver, "tar", ["-czf", join(scratch, name), "build/Release/node_sqlite3.node"]);
}

beforeAll(async () => {
  await Promise.all([copyCheckout(), offerSqliteBinary()]);
  symlinkSync(join(ROOT, "node_modules"), join(repository, "node_modules"));
  [packed] = JSON.parse(await run(repository, "npm", ["pack", "--json", "--pack-destination", scratch]));
  rmSync(join(repository, "node_modules"));
});

afterAll(() => rmSync(scratch, { recursive: true }));

/** Runs an installed command line, by the link that npm made for it. */
function commandIn(bin: string, folder: string) {
  return (...args: string[]) => start(join(bin, "vadalog"), args, { folder }).ended;
}

async function installed(source: string, options: string[] = [], env = {}) {
  const folder = folderWith(FILES);
  await run(folder, "npm", ["install", source, ...options], env);
  return { folder, vadalog: commandIn(join(folder, "node_modules/.bin"), folder) };
}

const printing = (stdout: string) => ({ exitCode: 0, stdout, stderr: "" });

async function expectAllSourcesToWork(vadalog: ReturnType<typeof commandIn>) {
  expect(await vadalog("run", "csv.vada")).toMatchObject(printing('low("nut").\n'));
  expect(await vadalog("run", "save.vada")).toMatchObject(printing(""));
  expect(await vadalog("run", "load.vada")).toMatchObject(printing('named("nut").\n'));
  expect(await vadalog("run", "sql.vada")).toMatchObject(printing("total(3).\n"));
}

async function expectLibraryToWork(folder: string) {
  const compiler = join(ROOT, "node_modules/typescript/bin/tsc");
  const options = "--strict --module nodenext --target es2022 --typeRoots none --skipDefaultLibCheck".split(" ");
  expect(await start(process.execPath, [compiler, ...options, "use.ts"], { folder }).ended).toMatchObject(printing(""));
  expect(await run(folder, process.execPath, ["use.js"])).toBe("42\n");
}

test("the package holds the built code and its types, and nothing else", () => {
  const paths = packed.files.map(({ path }) => path);
  expect(paths).toEqual(expect.arrayContaining(["dist/index.d.ts", "dist/vadalog.tmLanguage.json"]));
  const built = /^(bin|dist)\/[^/]+\.(c?js|cache|json)$/;
  const others = paths.filter((path) => !built.test(path) && path !== "README.md");
  expect(others.sort()).toEqual(["dist/index.d.ts", "dist/relay.py", "package.json"]);
});

test("installed from npm pack, the commands and the library work", async () => {
  const { folder, vadalog } = await installed(join(scratch, packed.filename));
  await expectAllSourcesToWork(vadalog);
  await expectLibraryToWork(folder);

  const server = start(join(folder, "node_modules/.bin/vadalog"), ["serve", "--repo", ".", "--port", "0"], { folder });
  const [line] = await server.child.stderr.take(1).toArray();
  const response = await fetch(`${/http:\S+/.exec(line)}/evaluateFromRepoWithParams?programName=csv.vada`, {
    method: "POST",
  });
  expect(await response.json()).toMatchObject({ resultSet: { low: [["nut"]] } });
});

test("installed from a git URL, the commands and the library work", async () => {
  const { folder, vadalog } = await installed(gitUrl);
  await expectAllSourcesToWork(vadalog);
  await expectLibraryToWork(folder);
});

test("one command installs it globally from a git URL, with a SQLite driver that is really fetched or compiled", async () => {
  const prefix = folderWith();
  const noOfferedBinary = { npm_config_sqlite3_local_prebuilds: undefined, JOBS: "max" };
  mkdirSync(join(prefix, "lib"));
  await run(scratch, "npm", ["install", "--global", gitUrl], { npm_config_prefix: prefix, ...noOfferedBinary });
  await expectAllSourcesToWork(commandIn(join(prefix, "bin"), folderWith(FILES)));
  expect(existsSync(join(prefix, "lib/node_modules/vadalog/node_modules/typescript"))).toBe(false);
});

test("in a fresh checkout, one command installs it globally", async () => {
  const [checkout, prefix] = [folderWith(), folderWith()];
  mkdirSync(join(prefix, "lib"));
  await run(checkout, "git", ["clone", repository, "."]);
  await run(checkout, "npm", ["install", "--global", "."], { npm_config_prefix: prefix });
  await expectAllSourcesToWork(commandIn(join(prefix, "bin"), folderWith(FILES)));
});

test("if sqlite3 fails to build, all else works, and SQLite says what to do", async () => {
  const noCompiler = { npm_config_build_from_source: "true", CC: "false", CXX: "false" };
  const { vadalog } = await installed(join(scratch, packed.filename), [], noCompiler);
  expect(await vadalog("run", "csv.vada")).toMatchObject(printing('low("nut").\n'));
  expect(await vadalog("run", "sql.vada")).toMatchObject(printing("total(3).\n"));
  const advice = /^save.vada:1:\d+: error: SQLite needs the optional package sqlite3.*hint: /s;
  expect(await vadalog("run", "save.vada")).toMatchObject({ exitCode: 4, stderr: expect.stringMatching(advice) });
});

test("with no native driver at all, rules and CSV work, and what needs DuckDB says so", async () => {
  const { vadalog } = await installed(join(scratch, packed.filename), ["--omit=optional"]);
  expect(await vadalog("run", "csv.vada")).toMatchObject(printing('low("nut").\n'));
  for (const program of ["sql.vada", "parquet.vada"]) {
    const advice = /need DuckDB.*hint: .*--include=optional/s;
    expect(await vadalog("run", program)).toMatchObject({ exitCode: 4, stderr: expect.stringMatching(advice) });
  }
});
