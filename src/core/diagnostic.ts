import type { Span } from "./source.js";

export const ExitCode = {
  done: 0,
  program: 1,
  reasoning: 2,
  limit: 3,
  data: 4,
  unexpectedOutput: 5,
  interrupted: 130,
} as const;

export type ExitCode = (typeof ExitCode)[keyof typeof ExitCode];

/** A place in a data file or table. */
export interface DataPlace {
  readonly path: string;
  readonly line?: number;
  readonly column?: number;
}

export interface Diagnostic {
  readonly severity: "error" | "warning";
  /** A stable kebab-case name, such as `arity-mismatch`. */
  readonly code: string;
  readonly message: string;
  readonly span?: Span;
  /** Where bad data is. It heads the message, and `span` then shows the binding that read it. */
  readonly place?: DataPlace;
  /** Further lines, such as the facts that violate a constraint. */
  readonly notes?: readonly string[];
  readonly hint?: string;
  /** For a violated constraint: how many matches it has, and the first of them in sorted order. */
  readonly violation?: { readonly count: number; readonly matches: readonly ViolatingMatch[] };
}

export interface ViolatingMatch {
  /** In the words of `@message`, or else the facts. */
  readonly message: string;
  /** By variable, as a program would write them. */
  readonly values: Readonly<Record<string, string>>;
  readonly facts: readonly { readonly fact: string; readonly place?: DataPlace }[];
}

export type DiagnosticDetails = Pick<Diagnostic, "span" | "place" | "notes" | "hint">;

export function error(code: string, message: string, details: DiagnosticDetails = {}): Diagnostic {
  return { severity: "error", code, message, ...details };
}

export function warning(code: string, message: string, details: DiagnosticDetails = {}): Diagnostic {
  return { severity: "warning", code, message, ...details };
}

export function hasErrors(diagnostics: readonly Diagnostic[]): boolean {
  return diagnostics.some((diagnostic) => diagnostic.severity === "error");
}

/** Every failure that a user can cause. */
export class VadalogError extends Error {
  override readonly name: string = "VadalogError";
  /** The code of the first error among the diagnostics. */
  readonly code: string;

  constructor(
    readonly exitCode: ExitCode,
    readonly diagnostics: readonly Diagnostic[],
  ) {
    const first = diagnostics.find((diagnostic) => diagnostic.severity === "error") ?? diagnostics[0];
    super(first?.message);
    this.code = first?.code;
  }
}

export function failure(exitCode: ExitCode, code: string, message: string, details?: DiagnosticDetails): VadalogError {
  return new VadalogError(exitCode, [error(code, message, details)]);
}
