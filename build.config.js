import { execFileSync, spawnSync } from "node:child_process";
import { copyFileSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire, isBuiltin } from "node:module";
import { dirname, join } from "node:path";
import { Script } from "node:vm";
import { build } from "esbuild";
import cachePath from "./src/packaging/cache-path.cjs";

const require = createRequire(import.meta.url);

/** What each kind of thread runs. Each is one CommonJS script, since only a script can be started from bytecode. */
const THREADS = {
  cli: "src/cli/main.ts",
  worker: "src/runtime/worker.ts",
  helper: "src/runtime/helper-main.ts",
  evaluator: "src/server/evaluator-main.ts",
};
const LIBRARY = "src/index.ts";
/** Most runs need these, so they share the bytecode. Every other package is loaded from node_modules on demand. */
const BUNDLED_PACKAGES = ["commander", "ohm-js", "papaparse"];
function isEsModule(name) {
  if (isBuiltin(name)) return false;
  const file = require.resolve(name);
  let folder = dirname(file);
  while (!existsSync(join(folder, "package.json"))) folder = dirname(folder);
  return file.endsWith(".js") ? require(join(folder, "package.json")).type === "module" : file.endsWith(".mjs");
}

/** Swaps the module that compiles the grammar for one that holds the compiled recipe. */
const prebuiltGrammar = {
  name: "prebuilt-grammar",
  setup(bundler) {
    bundler.onLoad({ filter: /syntax[\\/]grammar\.ts$/ }, () => {
      const recipe = require("ohm-js").grammar(readFileSync("src/syntax/vadalog.ohm", "utf8")).toRecipe();
      return {
        contents: `import { makeRecipe } from "ohm-js"; export const grammar = makeRecipe(${JSON.stringify(recipe)});`,
      };
    });
  },
};

/** Leaves packages outside, and turns import() of a Node module into require, which spares starting the ESM loader. */
const scriptImports = {
  name: "script-imports",
  setup(bundler) {
    bundler.onResolve({ filter: /^[^./]/ }, ({ path, kind }) => {
      if (kind === "entry-point" || BUNDLED_PACKAGES.includes(path)) return undefined;
      // A script turns `import` into `require`, which takes no ES module before Node 20.19.
      if (kind === "import-statement" && isEsModule(path)) return undefined;
      if (path === "node:module") return { path, namespace: "own-require" };
      return kind === "dynamic-import" && isBuiltin(path) ? { path, namespace: "required" } : { path, external: true };
    });
    // A script has a require of its own, and node:module would load the ESM loader.
    bundler.onLoad({ filter: /./, namespace: "own-require" }, () => ({
      contents: "export const createRequire = () => __ownRequire;",
    }));
    bundler.onLoad({ filter: /./, namespace: "required" }, ({ path }) => ({
      contents: `module.exports = require(${JSON.stringify(path)});`,
    }));
  },
};

const common = { bundle: true, platform: "node", target: "node20", logLevel: "warning" };

/** The bundle is one function, which src/packaging/launcher.cjs calls. */
async function buildThread(name, entry) {
  const { outputFiles } = await build({
    ...common,
    entryPoints: [entry],
    format: "cjs",
    write: false,
    // --readable keeps the names, for a profile.
    minify: !process.argv.includes("--readable"),
    define: { "import.meta.url": "__moduleUrl" },
    plugins: [prebuiltGrammar, scriptImports],
  });
  const body = outputFiles[0].text.replace(/(?<![\w$.'"`])import\(/g, "__import(");
  // ASCII is read without decoding. esbuild escapes everything else but in regular expressions.
  const ascii = body.replace(/[^\0-~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
  const source = `(function (require, __import, __moduleUrl) { const __ownRequire = require;\n${ascii}})`;
  writeFileSync(`dist/${name}.bundle.cjs`, source);
  writeFileSync(cachePath(`dist/${name}`), new Script(source).createCachedData());
  copyFileSync("src/packaging/launcher.cjs", `dist/${name}.cjs`);
}

/** A failure here only makes start-up slower, so it is no reason to fail the build. */
function recordBytecode() {
  const args = [
    "--require",
    "./src/packaging/record-bytecode.cjs",
    "dist/cli.cjs",
    "run",
    "src/packaging/warm-up.vada",
  ];
  const { status, stderr } = spawnSync(process.execPath, args, { input: "a,b\nb,c\n", encoding: "utf8" });
  if (status !== 0) console.warn(`The warm-up run failed, so start-up will be slower.\n${stderr}`);
}

function buildLibrary() {
  const options = { entryPoints: [LIBRARY], outdir: "dist", format: "esm", splitting: true, packages: "external" };
  return build({ ...common, ...options, plugins: [prebuiltGrammar] });
}

/** One file, with only the types that the library's surface reaches. Checking is left to the tests, since it is slow. */
function emitTypes() {
  const folder = ".cache/declarations";
  const emit = ["--declaration", "--emitDeclarationOnly", "--noCheck", "--outDir", folder];
  const afresh = ["--incremental", "false", "--tsBuildInfoFile", "null"];
  execFileSync(process.execPath, [require.resolve("typescript/bin/tsc"), ...emit, ...afresh], { stdio: "inherit" });
  const { generateDtsBundle } = require("dts-bundle-generator");
  const entry = { filePath: `${folder}/index.d.ts`, output: { noBanner: true, exportReferencedTypes: false } };
  const [types] = generateDtsBundle([entry], { preferredConfigPath: "tsconfig.json" });
  // A session is disposable, which a project without Node's own types would not know of.
  writeFileSync("dist/index.d.ts", `/// <reference lib="esnext.disposable" />\n${types}`);
}

rmSync("dist", { recursive: true, force: true });
mkdirSync("dist");
copyFileSync("src/packaging/cache-path.cjs", "dist/cache-path.cjs");
await Promise.all(Object.entries(THREADS).map(([name, entry]) => buildThread(name, entry)));
recordBytecode();
copyFileSync("src/lsp/vadalog.tmLanguage.json", "dist/vadalog.tmLanguage.json");
copyFileSync("src/distributed/spark/relay.py", "dist/relay.py");
await buildLibrary();
if (process.argv.includes("--types")) emitTypes();
