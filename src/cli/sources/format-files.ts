import { replaceFile } from "../../connectors/replace-file.js";
import { ExitCode, failure } from "../../core/diagnostic.js";
import { format } from "../../index.js";
import { printable } from "../../output/printable.js";
import { interruptible } from "../signals.js";
import { writeStderr, writeStdout } from "../streams.js";
import { forEachSource } from "./each-source.js";

export function formatFiles(paths: readonly string[], checkOnly: boolean): Promise<void> {
  return forEachSource(paths, async (file, isStdin) => {
    const text = await format({ name: file.path, text: file.text });
    if (isStdin && !checkOnly) return writeStdout(text);
    if (text === file.text) return;
    if (checkOnly) process.exitCode = ExitCode.unexpectedOutput;
    else await replaceBeforeStopping(file.path, text);
    await writeStderr(`${checkOnly ? "would format" : "formatted"} ${printable(file.path)}\n`);
  });
}

/** Ctrl-C waits for the one file that is being written, so that no temporary file is left. */
function replaceBeforeStopping(path: string, text: string): Promise<void> {
  return interruptible(async (signal) => {
    await replaceFile(path, text);
    if (signal.aborted) throw failure(ExitCode.interrupted, "interrupted", "interrupted");
  });
}
