import type { Diagnostic } from "../core/diagnostic.js";
import { formatDiagnostics } from "../output/diagnostics.js";
import { writeStderr } from "./streams.js";
import { paletteFor } from "./terminal.js";

/** Prints diagnostics on stderr, in colour on a terminal. */
export async function reportDiagnostics(diagnostics: readonly Diagnostic[]): Promise<void> {
  if (diagnostics.length > 0) await writeStderr(formatDiagnostics(diagnostics, await paletteFor(2)));
}
