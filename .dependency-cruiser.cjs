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
      name: "engine-knows-no-file-or-terminal",
      severity: "error",
      from: { path: "^src/(store|exec)/" },
      to: { path: "^(node:)?(fs|net|tty|child_process)" },
    },
  ],
  options: { doNotFollow: { path: "node_modules" }, tsPreCompilationDeps: true },
};
