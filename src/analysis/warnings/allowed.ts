import type { Diagnostic } from "../../core/diagnostic.js";
import type { Span } from "../../core/source.js";
import type * as ast from "../../syntax/ast.js";
import { startOf } from "../../syntax/walk.js";

/** What one `@allow` silences: a code, in a stretch of a file. */
export interface Allowance {
  readonly code: string;
  readonly span: Span;
  readonly coversFile: boolean;
}

export function allowancesOf({ files, statements }: ast.ResolvedProgram): Allowance[] {
  if (!files.some(({ text }) => text.includes("allow"))) return [];
  return statements.flatMap((statement) => {
    if (statement.kind === "facts") return [];
    const coversFile = statement.kind === "annotation";
    const span = { ...statement.span, start: startOf(statement) };
    return (coversFile ? [statement] : statement.annotations).flatMap(({ name, args }) => {
      const code = name === "allow" && args.length === 1 && args[0].kind === "constant" ? args[0].value : undefined;
      return typeof code === "string" ? { code, span, coversFile } : [];
    });
  });
}

/** A warning that points at no file is silenced by the `@allow` of any. */
export function isAllowed({ severity, code, span }: Diagnostic, allowances: readonly Allowance[]): boolean {
  const covers = ({ coversFile, span: { file, start, end } }: Allowance): boolean =>
    span ? span.file.path === file.path && (coversFile || (start <= span.start && span.start < end)) : coversFile;
  return severity === "warning" && allowances.some((allowance) => allowance.code === code && covers(allowance));
}
