import { readdirSync, readFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { expect, test } from "vitest";
import { ROOT, start, vadalog } from "../support/cli.js";

const FIXTURES = join(ROOT, "fixtures");
const scripts = readdirSync(FIXTURES, { recursive: true, encoding: "utf8" }).filter((path) => path.endsWith(".out"));

test.for(scripts)("the script beside fixtures/%s prints it, and ends by itself", async (path) => {
  const folder = join(FIXTURES, dirname(path));
  const result = await start(process.execPath, [basename(path).replace(/out$/, "js")], { folder }).ended;
  expect(result).toMatchObject({ exitCode: 0, stderr: "", stdout: readFileSync(join(FIXTURES, path), "utf8") });
});

test("the taint analysis reads its folder of .facts files with no binding", async () => {
  const args = ["run", "taint.vada", "--facts-dir", "facts", "--expect", "shop.expected"];
  expect(await vadalog(args, { folder: join(FIXTURES, "taint") })).toMatchObject({ exitCode: 0, stderr: "" });
});
