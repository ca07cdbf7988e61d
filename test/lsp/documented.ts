import { readFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../support/cli.js";

/** The text of a file that docs/editors.md tells the reader to make. */
export function documentedFile(name: string): string {
  const fences = readFileSync(join(ROOT, "docs/editors.md"), "utf8").matchAll(/^```\w+ file=(\S+)\n([\s\S]*?)^```$/gm);
  const fence = [...fences].find(([, file]) => file === name);
  if (!fence) throw new Error(`docs/editors.md has no ${name}`);
  return fence[2];
}
