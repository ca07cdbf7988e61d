// The build copies this file to dist/NAME.cjs. It runs NAME.bundle.cjs with the bytecode in NAME.cache, which halves
// the time of a small run. V8 ignores the bytecode of another version of Node, and compiles the bundle as usual.
const { readFileSync } = require("node:fs");
const { pathToFileURL } = require("node:url");
const { Script } = require("node:vm");

const base = __filename.slice(0, -".cjs".length);
const filename = `${base}.bundle.cjs`;
const script = new Script(readFileSync(filename, "latin1"), { filename, cachedData: readFileSync(`${base}.cache`) });

// Code that comes from a cache cannot use import() itself.
script.runInThisContext()(require, (specifier) => import(specifier), pathToFileURL(__filename).href);

module.exports = script;
