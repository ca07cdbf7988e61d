import { replaceFile } from "../../connectors/replace-file.js";
import { ExitCode } from "../../core/diagnostic.js";
import { format } from "../../index.js";
import { printable } from "../../output/printable.js";
import { writeStderr, writeStdout } from "../streams.js";
import { forEachSource } from "./each-source.js";

export function formatFiles(paths: readonly string[], checkOnly: boolean): Promise<void> {
  return forEachSource(paths, async (file, isStdin) => {
    const text = await format({ name: file.path, text: file.text });
    if (isStdin && !checkOnly) return writeStdout(text);
    if (text === file.text) return;
    if (checkOnly) process.exitCode = ExitCode.unexpectedOutput;
    else await replaceFile(file.path, text);
    await writeStderr(`${checkOnly ? "would format" : "formatted"} ${printable(file.path)}\n`);
  });
}
