import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { replaceFile } from "../../src/connectors/replace-file.js";
import { folderWith } from "../support/folder.js";

const MEGABYTES = Array.from({ length: 20 }, (_, at) => Buffer.alloc(1 << 20, at));

test("a file that is flushed while it is written arrives whole", async () => {
  const path = join(folderWith({ data: "old" }), "data");
  await replaceFile(path, MEGABYTES);
  expect(readFileSync(path).equals(Buffer.concat(MEGABYTES))).toBe(true);
});

test("a failure after a flush leaves only the old file", async () => {
  function* failing() {
    yield* MEGABYTES;
    throw new Error("no more");
  }
  const folder = folderWith({ data: "old" });
  await expect(replaceFile(join(folder, "data"), failing())).rejects.toThrow("no more");
  expect(readdirSync(folder)).toEqual(["data"]);
  expect(readFileSync(join(folder, "data"), "utf8")).toBe("old");
});
