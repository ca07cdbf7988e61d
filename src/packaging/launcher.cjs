// The build copies this file to dist/NAME.cjs. It runs NAME.bundle.cjs with its cached bytecode, which halves the time
// of a small run. Any other Node than that of the build finds no cache, and compiles the bundle as usual.
const { readFileSync } = require("node:fs");
const { pathToFileURL } = require("node:url");
const { Script } = require("node:vm");
const cachePath = require("./cache-path.cjs");

const base = __filename.slice(0, -".cjs".length);
const filename = `${base}.bundle.cjs`;
const script = new Script(readFileSync(filename, "latin1"), { filename, cachedData: bytecode() });

function bytecode() {
  try {
    return readFileSync(cachePath(base));
  } catch {
    return undefined;
  }
}

// Code that comes from a cache cannot use import() itself.
script.runInThisContext()(require, (specifier) => import(specifier), pathToFileURL(__filename).href);

module.exports = script;
