// Data flows down this list: a folder imports only from its own layer and those above it.
const layers = [
  "core",
  "syntax",
  "modules",
  "functions",
  "analysis",
  "plan",
  "engine",
  "connectors",
  "sql|graph|temporal|distributed",
  "output",
  "explain",
  "runtime",
  "api",
  "cli|server|lsp|vadoc",
];

module.exports = {
  forbidden: [
    ...layers.slice(0, -1).map((layer, index) => ({
      name: `${layer.split("|")[0]}-imports-only-from-above`,
      severity: "error",
      from: { path: `^src/(${layer})/` },
      to: { path: `^src/(${layers.slice(index + 1).join("|")})/` },
    })),
    {
      name: "engine-knows-no-file-or-terminal",
      severity: "error",
      from: { path: "^src/engine/" },
      to: { path: "^(node:)?(fs|net|tty|child_process)" },
    },
  ],
  options: { doNotFollow: { path: "node_modules" }, tsPreCompilationDeps: true },
};
