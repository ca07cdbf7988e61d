// What npm runs before it packs or links the package. For a global install it does not fetch the build's tools first.
const { execFileSync } = require("node:child_process");
const { existsSync } = require("node:fs");

const BUILD = ["build.config.js", "--types"];
/** It ends by running this script again. The last options undo those that the outer npm hands down. */
const INSTALL = [process.env.npm_execpath, "ci", "--include=dev", "--global=false", "--prefix=.", "--dry-run=false"];

// `npm pack` prints the tarball's name on stdout, so all else goes to stderr.
execFileSync(process.execPath, hasTools() ? BUILD : INSTALL, { stdio: ["ignore", 2, 2] });

function hasTools() {
  return existsSync("node_modules/esbuild") || process.env.npm_command === "ci";
}
