// Finds the loops whose rows need not all be visited, because of what the rule does with its matches.
import type { Formula } from "../analysis/rules.js";
import { aggregateNamed } from "../functions/table.js";
import type { Aggregate, Range, Sink } from "../ir/operators.js";
import { variablesReadBy } from "../ir/reads.js";
import { followsKey, isSameFormula } from "../plan/bounds.js";
import { type Step, stepCanFail } from "../plan/join-steps.js";
import type { PlanLiteral } from "../plan/plan.js";
import { type IndexSearch, sidesAt, writtenOut } from "../plan/searches.js";
import { boundBy, isPositive, nameOf, variablesIn } from "../plan/terms.js";
import type { DataCatalog } from "./catalog.js";

/** Whether two matches with the same values have twice the effect of one. */
export function countsMatches(sinks: readonly Sink[], catalog: DataCatalog): boolean {
  return sinks.some(
    (sink) =>
      sink.kind === "aggregate" &&
      inputsOf(sink, catalog).some(({ ledger, definition }) => !ledger && !definition.idempotent),
  );
}

/** The sinks, if they only count the rows of the loop at `at`. */
export function countedSinks(
  steps: readonly Step[],
  at: number,
  sinks: readonly Sink[],
  catalog: DataCatalog,
): Aggregate[] | undefined {
  const step = steps[at];
  if ((step.kind !== "scan" && step.kind !== "probe") || !sinks.every((sink) => sink.kind === "aggregate"))
    return undefined;
  const isCount = (sink: Aggregate): boolean =>
    inputsOf(sink, catalog).every(({ ledger, definition }) => !ledger && definition.takes === "nothing");
  const search = step.kind === "probe" ? step.search : undefined;
  const later = steps.slice(at + 1);
  const keyed = step.kind === "probe" ? step.keyColumns.length : 0;
  const matchesEveryRow = step.binds.length === step.atom.terms.length - keyed;
  if (!matchesEveryRow || !sinks.every(isCount) || !later.every((one) => isCovered(one, search))) return undefined;
  const inner = new Set(steps.slice(at).flatMap(({ binds }) => binds));
  return sinks.flatMap(variablesReadBy).some((name) => inner.has(name)) ? undefined : [...sinks];
}

/** Set if the search at `at` gives nothing new between its first and last match, as for "the latest before". */
export function endsOf(
  steps: readonly Step[],
  at: number,
  sinks: readonly Sink[],
  catalog: DataCatalog,
): Range["ends"] {
  const step = steps[at];
  if (step.kind !== "probe" || !step.search || countsMatches(sinks, catalog)) return undefined;
  const { search } = step;
  const later = steps.slice(at + 1);
  const bound = new Set(steps.slice(0, at).flatMap(({ binds }) => binds));
  const inner = new Set(steps.slice(at).flatMap(({ binds }) => binds));
  const waiting = later.flatMap(({ literals }) => literals);
  const position = { bound, matched: boundBy([step.atom, ...waiting.filter(isPositive)]), waiting };
  const extremes: Formula[] = [];
  const evaluated: PlanLiteral[] = [];
  for (const sink of sinks) {
    if (sink.kind !== "aggregate" && sink.kind !== "insert") return undefined;
    const inputs = sink.kind === "aggregate" ? inputsOf(sink, catalog) : [];
    const selected = inputs.flatMap(({ value, definition }) => (definition.selects && value ? [value] : []));
    const others = inputs.flatMap(({ value, ledger, definition }) => [
      ...(value && !definition.selects ? [value] : []),
      ...(ledger?.key ?? []),
    ]);
    const fixed = variablesIn(sink.kind === "aggregate" ? [...sink.effect.group, ...others] : sink.atom.terms);
    if (fixed.some((name) => inner.has(name))) return undefined;
    for (const value of selected.filter((term) => inner.has(nameOf(term) ?? ""))) {
      const { test, assignments } = writtenOut(value, position);
      extremes.push(test);
      evaluated.push(...assignments);
    }
  }
  const key = search.bounds[0]?.key;
  if (!extremes.every((value) => key && followsKey(value, key, sidesAt(step.atom, bound)))) return undefined;
  // An error must not depend on which matches are visited. A monotone formula fails at an end, if anywhere.
  const isSafe = (one: Step): boolean =>
    !stepCanFail(one) || isCovered(one, search) || evaluated.includes(one.literals[0]);
  if (!later.every(isSafe) || later.some((one) => one.kind === "probe" && one.search)) return undefined;
  return extremes.every((value) => isSameFormula(value, key)) ? "any" : "uniform";
}

/** Whether the search has done a step's work for every row that it finds. */
function isCovered({ literals: [literal] }: Step, search: IndexSearch | undefined): boolean {
  return search !== undefined && (search.settled.includes(literal) || search.evaluated.includes(literal));
}

function inputsOf(
  { effect }: Aggregate,
  catalog: DataCatalog,
): (Aggregate["effect"]["inputs"][number] & { readonly definition: ReturnType<typeof aggregateNamed> })[] {
  const { totals } = catalog.aggregation(effect.relation);
  return effect.inputs.map((input, at) => ({ ...input, definition: aggregateNamed(totals[at].aggregate) }));
}
