// Data flows down this list: a folder imports only from its own layer and those above it.
const layers = [
  "core",
  "syntax",
  "modules",
  "functions",
  "analysis",
  "plan",
  "ir",
  "lower",
  "store",
  "exec",
  "system",
  "connectors",
  "sql|graph|temporal|distributed",
  "output",
  "explain|vadoc",
  "runtime",
  "api",
  "cli|server|lsp",
];

const TOOLS = "^src/(server|lsp|cli/(repl|testing|sources))/|^src/cli/commands/(repl|fmt|doc|lsp|serve)\\.ts$";

module.exports = {
  forbidden: [
    ...layers.slice(0, -1).map((layer, index) => ({
      name: `${layer.split("|")[0]}-imports-only-from-above`,
      severity: "error",
      from: { path: `^src/(${layer})/` },
      to: { path: `^src/(${layers.slice(index + 1).join("|")})/` },
    })),
    {
      // They may read syntax, files and the tables of names themselves, and turn a fault into a message.
      name: "tools-check-and-run-programs-through-the-library",
      severity: "error",
      from: { path: TOOLS },
      to: {
        path: "^src/(runtime|store|exec|plan|explain|sql|graph|temporal|distributed)/|^src/analysis/analyse",
        pathNot: "^src/runtime/(faults|read-text|stdio|threads)\\.ts$",
      },
    },
    {
      name: "front-ends-use-only-what-the-library-exports",
      severity: "error",
      from: { path: "^src/(cli|server|lsp)/" },
      to: { path: "^src/api/|^src/(syntax/format|vadoc/render)\\.ts$", pathNot: "^src/api/threads\\.ts$" },
    },
    {
      name: "only-the-start-of-a-process-lends-its-thread",
      severity: "error",
      from: { path: "^src/(cli|server|lsp)/", pathNot: "^src/(cli/commands/test|server/evaluator-main)\\.ts$" },
      to: { path: "^src/api/threads\\.ts$" },
    },
    {
      // Files, clocks and packages are handed in: see src/core/platform.ts and src/system.
      name: "engine-imports-nothing-of-node",
      severity: "error",
      from: { path: `^src/(${layers.slice(0, layers.indexOf("system")).join("|")})/` },
      to: { dependencyTypes: ["core"] },
    },
    {
      name: "only-the-executor-sees-inside-the-store",
      severity: "error",
      from: { pathNot: "^src/(store|exec)/" },
      to: { path: "^src/store/internal/" },
    },
    { name: "no-circles", severity: "error", from: { path: "^src/" }, to: { circular: true } },
  ],
  options: { doNotFollow: { path: "node_modules" }, tsPreCompilationDeps: true },
};
