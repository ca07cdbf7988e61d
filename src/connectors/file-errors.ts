import { ExitCode, failure, VadalogError } from "../core/diagnostic.js";
import type { Span } from "../core/source.js";

const REASONS: Readonly<Record<string, string>> = {
  ENOENT: "there is no such file",
  EACCES: "permission denied",
  EPERM: "permission denied",
  EISDIR: "it is a folder",
  ENOTDIR: "a file stands where its path needs a folder",
  EEXIST: "a file stands where its path needs a folder",
  ENOSPC: "the disk is full",
  EDQUOT: "the disk quota is used up",
  EFBIG: "the file would be larger than the system allows",
  EROFS: "the file system is read-only",
  ELOOP: "its symbolic links form a loop",
  ENAMETOOLONG: "its name is too long",
  Z_BUF_ERROR: "the compressed file is cut short",
  Z_DATA_ERROR: "the compressed file is damaged",
};

/** Puts a failure of the system or of a library into the user's terms. A closed pipe is left for the caller to see. */
export function fileFailure(cause: unknown, action: "read" | "write", path: string, span?: Span): unknown {
  if (cause instanceof VadalogError || !(cause instanceof Error)) return cause;
  if (isClosedPipe(cause)) return cause;
  const reason = REASONS[(cause as NodeJS.ErrnoException).code ?? ""] ?? cause.message.split("\n")[0];
  return failure(ExitCode.data, `cannot-${action}`, `cannot ${action} ${path}: ${reason}`, { span });
}

/** For a file that holds no data, such as one of options: if it cannot be read, it is the command that is wrong. */
export function asUsageFailure(cause: unknown): unknown {
  return cause instanceof VadalogError ? new VadalogError(ExitCode.program, cause.diagnostics) : cause;
}

export function isClosedPipe(cause: unknown): boolean {
  return cause instanceof Error && (cause as NodeJS.ErrnoException).code === "EPIPE";
}
