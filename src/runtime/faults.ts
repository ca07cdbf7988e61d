import { ExitCode, failure, VadalogError } from "../core/diagnostic.js";

/** How V8 says that a string, an array, a table or the stack cannot grow. */
const EXHAUSTED = /call stack|invalid (string|array|typed array) length|allocation failed|maximum size|string longer/i;

/** Whatever was thrown, as a failure with an exit code and a short message. */
export function asVadalogError(cause: unknown): VadalogError {
  if (cause instanceof VadalogError) return cause;
  const text = String(cause instanceof Error ? cause.message : cause).split("\n")[0];
  if (EXHAUSTED.test(text)) {
    return failure(ExitCode.limit, "too-large", "the program or its data is too large or too deeply nested", {
      notes: [text],
    });
  }
  return failure(ExitCode.reasoning, "internal-error", `internal error: ${text}`, {
    hint: "this is a fault in vadalog, not in the program; please report it with the program that caused it",
  });
}
