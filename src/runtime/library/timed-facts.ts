import { analyse } from "../../analysis/analyse.js";
import type { CheckedProgram } from "../../analysis/program.js";
import { ExitCode, failure } from "../../core/diagnostic.js";
import type * as ast from "../../syntax/ast.js";
import { literalValues } from "../../syntax/scalars.js";
import { checkUse, refuseErrors } from "./question.js";

export function isTimedFact(
  statement: ast.Statement,
): statement is ast.Fact & { readonly atom: { interval: ast.Interval } } {
  return (
    statement.kind === "fact" &&
    statement.atom.interval !== undefined &&
    literalValues(statement.atom.args) !== undefined
  );
}

/** Facts with intervals, as rows of the helpers that hold those of the program's text. */
export async function blocksWithIntervals(
  facts: readonly ast.Fact[],
  about: CheckedProgram,
): Promise<readonly ast.FactBlock[]> {
  if (facts.length === 0) return [];
  for (const { atom } of facts) checkUse(atom.predicate, atom.args.length, atom.span, about);
  const { program, diagnostics } = await analyse({
    files: [facts[0].span.file],
    statements: facts,
    parameters: new Map(),
  });
  refuseErrors(diagnostics);
  const unknown = program.facts.find(({ predicate }) => !about.predicates.has(predicate));
  const computed = program.rules.find(({ operator }) => !operator);
  if (!unknown && !computed) return program.facts;
  const message = "this needs written-out times, and a predicate that has a fact with an interval in the program";
  throw failure(ExitCode.program, "not-a-fact", message, { span: (computed ?? unknown)?.span });
}
