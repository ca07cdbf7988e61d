// What npm runs before it packs or links the package. For a global install it does not fetch the build's tools first.
const { execFileSync } = require("node:child_process");
const { existsSync, mkdirSync, realpathSync, renameSync, rmSync, unlinkSync, writeFileSync } = require("node:fs");
const { join } = require("node:path");

const { env } = process;

const link = linkToTemporaryClone();
if (link) {
  restoreFolder(link);
  // The first npm runs this script again, which then builds.
  npm(".", "ci", "--include=dev", "--ignore-scripts");
} else if (existsSync("node_modules/esbuild") || env.npm_command === "ci") {
  node(["build.config.js", "--types"]);
} else {
  // This ends by running the script again.
  npm(".", "ci", "--include=dev");
}

/**
 * To prepare a git URL, npm starts a second npm in a temporary clone, and that one inherits `--global`. It throws away
 * the folder that the first is filling, and puts there a link to the clone, which is about to be deleted.
 */
function linkToTemporaryClone() {
  if (!env._PACOTE_NO_PREPARE_ || !env.npm_config_global_prefix) return undefined;
  const lib = process.platform === "win32" ? "" : "lib";
  const folder = join(env.npm_config_global_prefix, lib, "node_modules", env.npm_package_name);
  return existsSync(folder) && realpathSync(folder) === realpathSync(".") ? folder : undefined;
}

/**
 * The first npm may still be unpacking dependencies, so the folder is filled aside. Without the lock file it gets the
 * versions which that npm chose, and whose scripts it will run.
 */
function restoreFolder(folder) {
  const aside = `${folder}.${process.pid}`;
  mkdirSync(aside);
  try {
    const { dependencies, optionalDependencies } = require("../../package.json");
    writeFileSync(join(aside, "package.json"), JSON.stringify({ dependencies, optionalDependencies }));
    npm(aside, "install", "--no-package-lock", "--ignore-scripts");
    rmSync(join(aside, "package.json"));
    unlinkSync(folder);
    renameSync(aside, folder);
  } finally {
    rmSync(aside, { recursive: true, force: true });
  }
}

/** The last options undo those that the outer npm hands down. */
function npm(folder, ...args) {
  node([env.npm_execpath, ...args, "--global=false", `--prefix=${folder}`, "--dry-run=false"]);
}

/** `npm pack` prints the tarball's name on stdout, so all else goes to stderr. */
function node(args) {
  execFileSync(process.execPath, args, { stdio: ["ignore", 2, 2] });
}
