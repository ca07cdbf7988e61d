import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { build } from "esbuild";

const require = createRequire(import.meta.url);

const entries = {
  cli: "src/cli/main.ts",
  worker: "src/runtime/worker.ts",
  helper: "src/engine/threads/helper-main.ts",
  index: "src/index.ts",
};

/** Swaps the module that compiles the grammar for one that holds the compiled recipe. */
const prebuiltGrammar = {
  name: "prebuilt-grammar",
  setup(bundler) {
    bundler.onLoad({ filter: /syntax[\\/]grammar\.ts$/ }, () => {
      const recipe = require("ohm-js").grammar(readFileSync("src/syntax/vadalog.ohm", "utf8")).toRecipe();
      return {
        contents: `import { createRequire } from "node:module";
          const ohm = createRequire(import.meta.url)("ohm-js");
          export const grammar = ohm.makeRecipe(${JSON.stringify(recipe)});`,
      };
    });
  },
};

rmSync("dist", { recursive: true, force: true });

await build({
  entryPoints: Object.fromEntries(Object.entries(entries).filter(([, path]) => existsSync(path))),
  outdir: "dist",
  bundle: true,
  splitting: true,
  format: "esm",
  platform: "node",
  target: "node20",
  packages: "external",
  plugins: [prebuiltGrammar],
  logLevel: "warning",
});

if (process.argv.includes("--types")) {
  const options = ["--declaration", "--emitDeclarationOnly", "--outDir", "dist", "--incremental", "false"];
  execFileSync(process.execPath, [require.resolve("typescript/bin/tsc"), ...options, "--tsBuildInfoFile", "null"], {
    stdio: "inherit",
  });
}
