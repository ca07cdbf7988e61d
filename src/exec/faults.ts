import type { Atom } from "../analysis/rules.js";
import { listed } from "../analysis/wording.js";
import { type Diagnostic, ExitCode, error, VadalogError } from "../core/diagnostic.js";
import { formatFact } from "../core/literal.js";
import type { Span } from "../core/source.js";
import type { Value } from "../core/value.js";
import { EvaluationFault } from "../functions/definition.js";
import { show } from "../functions/results.js";
import type { Helper } from "../plan/helpers.js";
import type { PlanLiteral } from "../plan/plan.js";
import { isMadeUp, isPositive, variablesIn } from "../plan/terms.js";

export interface GroundFact {
  readonly predicate: string;
  readonly values: readonly Value[];
}

export type Bindings = ReadonlyMap<string, Value>;

/** A violated constraint or a clash of constants, with the facts that matched the rule's body. */
export class Contradiction extends VadalogError {
  constructor(
    diagnostics: readonly Diagnostic[],
    readonly facts: readonly GroundFact[],
  ) {
    super(ExitCode.reasoning, diagnostics);
  }
}

function valuesNote(bindings: Bindings): string[] {
  const named = [...bindings].filter(([name]) => !isMadeUp(name));
  return named.length === 0 ? [] : [`with ${named.map(([name, value]) => `${name} = ${show(value)}`).join(", ")}`];
}

/** The values of the aggregates that the rule gives no name. */
function totalsNote(rows: readonly Atom[], bindings: Bindings): string[] {
  const totals = variablesIn(rows.flatMap(({ terms }) => terms))
    .filter(isMadeUp)
    .map((name) => show(bindings.get(name) as Value));
  if (totals.length === 0) return [];
  return [`where the ${totals.length === 1 ? "aggregate is" : "aggregates are"} ${listed(totals)}`];
}

export function expressionError(fault: EvaluationFault, bindings: Bindings): VadalogError {
  const code = fault.isLimit ? "value-too-large" : "evaluation-failed";
  const diagnostic = error(code, fault.message, { notes: valuesNote(bindings), hint: fault.hint });
  return new VadalogError(fault.isLimit ? ExitCode.limit : ExitCode.reasoning, [diagnostic]);
}

/** The body of such a rule only reads the matches that another has collected, so the caller names their facts. */
export function violation(bindings: Bindings): Contradiction {
  return new Contradiction(
    [error("constraint-violated", "this constraint is violated", { notes: valuesNote(bindings) })],
    [],
  );
}

export function clash(
  [left, right]: readonly Value[],
  body: readonly PlanLiteral[] = [],
  bindings: Bindings = new Map(),
  helpers?: ReadonlyMap<string, Helper>,
): Contradiction {
  const message = `this rule makes the different constants ${show(left)} and ${show(right)} equal`;
  const ground = ({ predicate, terms }: Atom): GroundFact => ({
    predicate,
    values: terms.map((term) => (term.kind === "constant" ? term.value : (bindings.get(term.name) as Value))),
  });
  const atoms = body.filter(isPositive);
  const facts = atoms.filter((atom) => !helpers?.has(atom.predicate)).map(ground);
  const totals = atoms.filter((atom) => helpers?.get(atom.predicate)?.role === "totals");
  const notes = [...new Set(facts.map((fact) => `by the fact ${formatFact(fact.predicate, fact.values)}`))];
  const computes = facts.length < atoms.length || body.some((literal) => "variable" in literal);
  return new Contradiction(
    [
      error("constants-clash", message, {
        notes: computes ? [...notes, ...valuesNote(bindings), ...totalsNote(totals, bindings)] : notes,
      }),
    ],
    facts,
  );
}

/** What was thrown while a rule ran, as an error that points at the rule. Anything else comes back as it is. */
export function blameRule(thrown: unknown, span: Span | undefined): unknown {
  const failure = thrown instanceof EvaluationFault ? expressionError(thrown, new Map()) : thrown;
  if (!(failure instanceof VadalogError) || failure.diagnostics.some((d) => d.span || d.place)) return failure;
  const diagnostics = failure.diagnostics.map((diagnostic) => ({ ...diagnostic, span }));
  if (failure instanceof Contradiction) return new Contradiction(diagnostics, failure.facts);
  return new VadalogError(failure.exitCode, diagnostics);
}
