// What `@allow` and `--strict` do to warnings.
import { type Allowance, isAllowed } from "../analysis/warnings/allowed.js";
import { type Diagnostic, ExitCode, VadalogError } from "../core/diagnostic.js";
import type { Host } from "./host.js";

/** Each warning as an error, with a note that names its code. */
export function strictly(diagnostic: Diagnostic): Diagnostic {
  const { severity, code, notes = [] } = diagnostic;
  if (severity === "error") return diagnostic;
  const note = `--strict makes this warning an error; @allow("${code}") silences it`;
  return { ...diagnostic, severity: "error", notes: [...notes, note] };
}

/**
 * Runs a task with a host that drops the warnings that are allowed. In a strict run it holds the others back, and fails
 * with them when the next phase begins, or before anything is written.
 */
export async function heedingWarnings<Result>(
  { allowances }: { readonly allowances: readonly Allowance[] },
  isStrict: boolean | undefined,
  host: Host,
  task: (host: Host) => Promise<Result>,
): Promise<Result> {
  const held: Diagnostic[] = [];
  const warn = (diagnostic: Diagnostic): void => {
    if (isAllowed(diagnostic, allowances)) return;
    if (isStrict) held.push(strictly(diagnostic));
    else host.warn(diagnostic);
  };
  if (!isStrict) return task({ ...host, warn });
  const fail = (): void => {
    if (held.length === 0) return;
    throw new VadalogError(
      held.every(({ violation }) => violation) ? ExitCode.reasoning : ExitCode.data,
      held.splice(0),
    );
  };
  const unlessWarned =
    <Argument, Outcome>(step: (argument: Argument) => Outcome) =>
    (argument: Argument): Outcome => {
      fail();
      return step(argument);
    };
  const { stdout, enterPhase = () => {}, protect = (commit) => commit() } = host;
  const guards = { stdout: unlessWarned(stdout), enterPhase: unlessWarned(enterPhase), protect: unlessWarned(protect) };
  const result = await task({ ...host, ...guards, warn }).catch((cause: unknown) => {
    throw cause instanceof VadalogError ? new VadalogError(cause.exitCode, [...held, ...cause.diagnostics]) : cause;
  });
  fail();
  return result;
}
