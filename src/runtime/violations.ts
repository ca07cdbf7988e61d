// Reads the matches that the constraints have collected, and puts them into the user's words.

import { positiveAtoms, variablesOf } from "../analysis/formulas.js";
import type { CheckedProgram, Constraint, Predicate } from "../analysis/program.js";
import type { Rule } from "../analysis/rules.js";
import { formatInterval, trailingEnds } from "../analysis/temporal/ends.js";
import { listed } from "../analysis/wording.js";
import { grouped } from "../core/counts.js";
import { type Diagnostic, ExitCode, VadalogError, type ViolatingMatch } from "../core/diagnostic.js";
import { append } from "../core/lists.js";
import { formatFact, formatValue } from "../core/literal.js";
import { placeOf, type Span } from "../core/source.js";
import { TextMap } from "../core/text-map.js";
import { compareSequences, type Value } from "../core/value.js";
import { Contradiction, type GroundFact } from "../exec/faults.js";
import type { Origins } from "../explain/origins.js";
import { atomAsWritten, unquoted } from "../explain/wording.js";
import { NullNames } from "../output/null-names.js";
import { outputTable } from "../output/output-table.js";
import { valuesOfRow } from "../output/row-values.js";
import { isMadeUp, nameOf } from "../plan/terms.js";
import type { Database } from "../store/database.js";

const MATCHES_SHOWN = 20;

export interface ViolationOptions {
  /** How many matches of each constraint to show. 0 is all. */
  readonly maxViolations?: number;
  /** Whether their facts are to have their file and row, for which the sources are read whole. */
  readonly locatesViolations?: boolean;
}

interface ViolationContext extends Pick<ViolationOptions, "maxViolations"> {
  readonly program: CheckedProgram;
  /** It has the helper predicates of the constraints. */
  readonly database: Database;
  /** With them, a fact of a match tells where it came from. */
  readonly origins?: Origins;
}

interface Match extends GroundFact {
  readonly constraint: Constraint;
  readonly hasInterval: boolean;
}

/** The matches of the constraint that is written at one place. */
interface Violated {
  readonly span: Span;
  readonly count: number;
  readonly first: readonly Match[];
}

/** Evaluates, and then fails with every violated constraint, or warns of those that only warn. */
export async function checkingConstraints<Result>(
  program: CheckedProgram,
  evaluate: () => Promise<Result>,
  findMatches: () => Omit<ViolationContext, "program"> | Promise<Omit<ViolationContext, "program">>,
  warn: (diagnostic: Diagnostic) => void,
): Promise<Result> {
  if (program.constraints.length === 0) return evaluate();
  const outcome = await evaluate().then(
    (result) => ({ result }),
    (cause: unknown) => {
      if (cause instanceof VadalogError && cause.exitCode !== ExitCode.interrupted) return cause;
      throw cause;
    },
  );
  const context = { ...(await findMatches()), program };
  for (const diagnostic of warningsOfConstraints(context)) warn(diagnostic);
  if (outcome instanceof VadalogError) throw withViolations(outcome, context);
  return outcome.result;
}

/** A warning for each violated constraint that only warns. */
export function warningsOfConstraints(context: ViolationContext): Diagnostic[] {
  const constraints = context.program.constraints.filter(({ onlyWarns }) => onlyWarns);
  return violatedAmong(constraints, context).map((violated) => diagnosticOf(violated, context));
}

/** For explaining a constraint that only warns. */
export function firstViolation(context: ViolationContext): Contradiction | undefined {
  const [violated] = violatedAmong(context.program.constraints, context);
  return violated && new Contradiction([diagnosticOf(violated, context)], violated.first.slice(0, 1));
}

/**
 * What to throw for an evaluation that failed. Violations take the place of any other fault, which they may well have
 * caused, but for a clash of constants, which stands beside them.
 */
function withViolations(cause: VadalogError, context: ViolationContext): VadalogError {
  const { constraints, strata, rules } = context.program;
  const violated = violatedAmong(
    constraints.filter(({ onlyWarns }) => !onlyWarns),
    context,
  );
  if (violated.length === 0) return cause;

  const [{ span, code }] = cause.diagnostics;
  const isStop = code === "constraint-violated";
  const isCause = ({ head, span: own }: Rule): boolean => own === span && (head.kind === "false") === isStop;
  const stoppedAt = strata.findIndex(
    (stratum) => stratum.rules.some((id) => isCause(rules[id])) || stratum.externals.some((one) => one.span === span),
  );
  const unreached = new Set(
    strata.slice(stoppedAt < 0 ? strata.length : stoppedAt).flatMap((stratum) => stratum.rules),
  );
  const unfinished = new Set(constraints.filter(({ rule }) => unreached.has(rule)).map(({ rule }) => rules[rule].span));
  const diagnostics = violated.map((one) => diagnosticOf(one, context, unfinished.delete(one.span)));
  const unchecked = [...unfinished].map(
    (one) => `the constraint at ${placeOf(one)} was not checked, as it may depend on this`,
  );
  diagnostics[0] = { ...diagnostics[0], notes: [...(diagnostics[0].notes ?? []), ...unchecked] };
  const clash = code === "constants-clash" ? cause.diagnostics : [];
  return new Contradiction([...diagnostics, ...clash], violated[0].first.slice(0, 1));
}

/** In the order of the text. */
function violatedAmong(constraints: readonly Constraint[], context: ViolationContext): Violated[] {
  const { program, database, maxViolations = MATCHES_SHOWN } = context;
  const bySpan = new Map<Span, Constraint[]>();
  for (const constraint of constraints.toSorted((a, b) => a.rule - b.rule)) {
    if (database.count(constraint.matches.predicate) > 0)
      append(bySpan, program.rules[constraint.rule].span, constraint);
  }
  const limit = maxViolations || Infinity;
  return [...bySpan].flatMap(([span, sides]) => {
    let count = 0;
    let matches = sides.flatMap((constraint) => {
      const { predicate } = constraint.matches;
      const { rows, hasIntervals } = outputTable(program.predicates.get(predicate) as Predicate, database, "printed");
      count += rows.count;
      return Array.from({ length: sides.length > 1 ? rows.count : Math.min(rows.count, limit) }, (_, row): Match => {
        return {
          constraint,
          predicate,
          values: valuesOfRow(rows, row, database.dictionary),
          hasInterval: !!hasIntervals,
        };
      });
    });
    if (sides.length > 1) {
      matches = onceForAllSides(matches, sides).sort((a, b) => compareSequences(a.values, b.values));
      count = matches.length;
    }
    return count > 0 ? { span, count, first: matches.slice(0, limit) } : [];
  });
}

/** Leaves out a match of one side of alternatives if an earlier side gave the same values to the variables they share. */
function onceForAllSides(matches: readonly Match[], sides: readonly Constraint[]): Match[] {
  const namesOf = (side: Constraint): string[] => variablesOf(side.matches.terms);
  const shared = namesOf(sides[0]).filter(
    (name) => !isMadeUp(name) && sides.every((side) => namesOf(side).includes(name)),
  );
  const columns = new Map(sides.map((side) => [side, shared.map((name) => namesOf(side).indexOf(name))]));
  const firstSides = new TextMap<Constraint>();
  return matches.filter(({ constraint, values }) => {
    const interval = values.slice(constraint.matches.terms.length);
    const key = formatFact("", [...(columns.get(constraint) ?? []).map((column) => values[column]), ...interval]);
    if (!firstSides.get(key)) firstSides.set(key, constraint);
    return firstSides.get(key) === constraint;
  });
}

function diagnosticOf({ span, count, first }: Violated, context: ViolationContext, isUnfinished?: boolean): Diagnostic {
  const nulls = new NullNames();
  const described = first.map((match) => describe(match, context, nulls));
  const notes = count === 1 ? described[0].lines : described.map(({ lines }) => lines.join(", "));
  if (count > first.length) notes.push(`… and ${grouped(count - first.length)} more; --max-violations 0 shows all`);
  const times = count === 1 ? "" : ` ${isUnfinished ? "at least " : ""}${grouped(count)} times`;
  return {
    severity: first[0].constraint.onlyWarns ? "warning" : "error",
    code: "constraint-violated",
    message: `this constraint is violated${times}`,
    span,
    notes,
    violation: { count, matches: described.map(({ match }) => match) },
  };
}

function describe(
  { constraint, values, hasInterval }: Match,
  { program, database, origins }: ViolationContext,
  nulls: NullNames,
): { readonly match: ViolatingMatch; readonly lines: string[] } {
  const bindings = new Map(constraint.matches.terms.map((term, at) => [nameOf(term) as string, values[at]]));
  const text = (name: string): string => formatValue(bindings.get(name) as Value, nulls.nameOf);
  const rule = program.rules[constraint.rule];
  const hasTotals = rule.body.some(({ kind }) => kind === "aggregate");
  const atoms = hasTotals
    ? []
    : positiveAtoms(rule).filter(({ predicate }) => !program.predicates.get(predicate)?.isHelper);
  const facts = atoms.map(({ predicate, terms }) => {
    const row = terms.map((term) => (term.kind === "constant" ? term.value : (bindings.get(term.name) as Value)));
    const place = origins?.placeOfFact(predicate, row, database);
    const texts = row.map((value) => formatValue(value, nulls.nameOf));
    return { fact: atomAsWritten(program, predicate, texts), ...(place && { place }) };
  });
  const named = [...bindings.keys()].filter((name) => !isMadeUp(name));
  const shown = new Set(atoms.flatMap(({ terms }) => terms.map(nameOf)));
  const totals = rule.body.flatMap((one) =>
    one.kind === "aggregate" && isMadeUp(one.variable) ? text(one.variable) : [],
  );

  const lines = [...new Set(facts.map(({ fact }) => `by the fact ${fact}`))];
  if (named.some((name) => !shown.has(name)))
    lines.push(`with ${named.map((name) => `${name} = ${text(name)}`).join(", ")}`);
  if (totals.length > 0)
    lines.push(`where the ${totals.length === 1 ? "aggregate is" : "aggregates are"} ${listed(totals)}`);
  const worded = constraint.message?.replace(/\[([^[\]]*)\]/g, (all, name) =>
    named.includes(name) ? unquoted(text(name)) : all,
  );
  const told = [
    ...(worded ? [worded] : lines),
    ...(hasInterval ? [`during ${formatInterval(trailingEnds(values))}`] : []),
  ];
  const match = {
    message: told.join(", "),
    values: Object.fromEntries(named.map((name) => [name, text(name)])),
    facts,
  };
  return { match, lines: told };
}
