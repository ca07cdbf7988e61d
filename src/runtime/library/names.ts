import { counted } from "../../core/counts.js";
import { ExitCode, failure, type VadalogError } from "../../core/diagnostic.js";
import { nearestName } from "../../core/nearest.js";
import type { Span } from "../../core/source.js";

export function unknownPredicate(name: string, known: Iterable<string>, span?: Span): VadalogError {
  const nearest = nearestName(name, known);
  const hint = nearest && `did you mean ${nearest}?`;
  return failure(ExitCode.program, "unknown-predicate", `the program has no predicate ${name}`, { span, hint });
}

export function wrongArity(name: string, arity: number, given: number, span?: Span): VadalogError {
  return failure(ExitCode.program, "arity-mismatch", `${name} has ${counted(arity, "argument")}, not ${given}`, {
    span,
  });
}
