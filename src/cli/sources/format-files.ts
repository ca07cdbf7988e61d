import { replaceFile } from "../../connectors/replace-file.js";
import { ExitCode } from "../../core/diagnostic.js";
import { printable } from "../../output/printable.js";
import { formatProgram } from "../../syntax/format.js";
import { writeStderr, writeStdout } from "../streams.js";
import { forEachSource, requireCorrectSyntax } from "./each-source.js";

export function formatFiles(paths: readonly string[], checkOnly: boolean): Promise<void> {
  return forEachSource(paths, async (file, isStdin) => {
    const { text, diagnostics } = await formatProgram(file);
    requireCorrectSyntax(diagnostics);
    if (isStdin && !checkOnly) return writeStdout(text);
    if (text === file.text) return;
    if (checkOnly) process.exitCode = ExitCode.unexpectedOutput;
    else await replaceFile(file.path, text);
    await writeStderr(`${checkOnly ? "would format" : "formatted"} ${printable(file.path)}\n`);
  });
}
