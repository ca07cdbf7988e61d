// Turns an ordered join into operators.
import type { AtomLiteral } from "../analysis/rules.js";
import { flattened } from "../core/types.js";
import type { Operator, Probe, Range, RangeKey, Sink, Test } from "../ir/operators.js";
import { variablesReadBy } from "../ir/reads.js";
import { type Bound, KEY } from "../plan/bounds.js";
import { isParameterAtom, lastReads, type ProbeStep, type Step, stepCanFail } from "../plan/join-steps.js";
import type { IndexSearch } from "../plan/searches.js";
import { isPositive, isTerm, nameOf, variablesIn } from "../plan/terms.js";
import type { DataCatalog } from "./catalog.js";
import { lowerExpression, lowerTest, profileOfFormula } from "./expressions.js";
import { countedSinks, countsMatches, endsOf } from "./shortcuts.js";
import { PipelineVariables } from "./variables.js";

export interface JoinLowering {
  /** The first is a scan. */
  readonly steps: readonly Step[];
  readonly sinks: readonly Sink[];
  /** Whether some of the scanned rows may be retired. */
  readonly isDriverVolatile?: boolean;
  /** The atoms whose facts must be older than the scanned suspect. */
  readonly earlier?: readonly AtomLiteral[];
}

export function lowerJoin(join: JoinLowering, catalog: DataCatalog): Operator[] {
  const atoms = join.steps.flatMap(({ literals }) => literals.filter(isPositive));
  const lowering = new Lowering(join, catalog, new PipelineVariables(atoms, catalog));
  return lowering.list(join.steps, 0, join.steps.length, true);
}

class Lowering {
  private readonly countsMatches: boolean;
  private readonly readAtEnd: readonly string[];
  /** The conditions that the last search settles. */
  private settled: IndexSearch["settled"] = [];

  constructor(
    private readonly join: JoinLowering,
    private readonly catalog: DataCatalog,
    private readonly variables: PipelineVariables,
  ) {
    this.countsMatches = countsMatches(join.sinks, catalog);
    const premises = variablesIn(join.earlier?.flatMap(({ terms }) => terms) ?? []);
    this.readAtEnd = [...join.sinks.flatMap(variablesReadBy), ...premises];
  }

  /** The operators for some of the steps. With `concludes`, the sinks follow them. */
  list(steps: readonly Step[], start: number, end: number, concludes: boolean): Operator[] {
    const lastRead = lastReads(steps, this.readAtEnd);
    const operators: Operator[] = [];
    for (let at = start; at < end; at++) {
      const step = steps[at];
      const closing = at === start || this.countsMatches ? -1 : existenceEnd(steps, at, end, lastRead);
      if (closing >= 0) {
        operators.push({ kind: "exists", isNegated: false, body: this.list(steps, at, closing + 1, false) });
        at = closing;
      } else if (step.kind === "probe" && step.swapped) {
        const passed = this.list(steps.with(at, { ...step, swapped: undefined }), at, end, concludes);
        const failed = this.list(steps.toSpliced(at, 2, ...step.swapped), at, end, concludes);
        return [...operators, { kind: "shorter", accesses: [step, step.swapped[0]], passed, failed }];
      } else {
        const loads = step.binds.filter((name) => (lastRead.get(name) ?? -1) > at);
        operators.push(this.operator(steps, at, loads));
      }
    }
    return concludes ? [...operators, ...this.conclusion(steps, operators.at(-1))] : operators;
  }

  private conclusion(steps: readonly Step[], last: Operator | undefined): Operator[] {
    const isMember = (atom: AtomLiteral): boolean =>
      steps.some((step) => step.kind === "probe" && step.atom === atom && isFullKey(step));
    const unchecked = this.join.earlier?.filter((atom) => !isMember(atom)) ?? [];
    const sinks = this.join.sinks.map((sink): Sink => {
      if (sink.kind !== "equate" || last?.kind !== "probe" || last.method !== "index") return sink;
      return {
        ...sink,
        oncePerGroup: sink.terms.filter((term) => last.loads.includes(nameOf(term) ?? "")).length === 1,
      };
    });
    return [...unchecked.map((atom) => this.member(atom)), ...sinks];
  }

  private operator(steps: readonly Step[], at: number, loads: readonly string[]): Operator {
    const { variables, catalog, join } = this;
    const step = steps[at];
    switch (step.kind) {
      case "scan": {
        variables.enterLoop(step.binds);
        const skipsRetired = join.isDriverVolatile ?? false;
        const counted =
          skipsRetired || isParameterAtom(step.atom) ? undefined : countedSinks(steps, at, join.sinks, catalog);
        return { kind: "scan", atom: step.atom, loads, skipsRetired, counted };
      }
      case "probe":
        return this.probe(steps, at, step, loads);
      case "intersect":
        variables.enterLoop(step.binds);
        return { kind: "intersect", accesses: step.accesses, variable: step.binds[0] };
      case "notNull":
        return { kind: "notNull", variables: step.variables };
      case "test": {
        const isSettled = this.settled.includes(step.literals[0]);
        return { kind: "filter", test: lowerTest(step.formula, variables), step: at, isSettled };
      }
      default:
        return this.computation(step, at);
    }
  }

  private computation(step: Extract<Step, { variable: string }>, at: number): Operator {
    const { variables } = this;
    const { variable, formula, binds } = step;
    const expression = lowerExpression(formula, variables);
    const yields = step.kind === "assignment" ? "value" : step.kind === "explode" ? "elements" : "equals";
    if (yields !== "value") variables.enterLoop(binds);
    if (binds.length > 0 && yields !== "equals") {
      const profile = profileOfFormula(formula, variables);
      const isInnermost = variablesIn([formula]).some(variables.isInnermost);
      const copied = formula.kind === "variable" ? variables.computed(formula.name) : undefined;
      const computed = isTerm(formula) ? copied : { type: expression.unboxed?.type };
      const defined =
        yields === "value" ? { profile, computed } : { profile: { type: flattened(profile.type) }, computed: {} };
      variables.define(variable, defined, isInnermost);
    }
    return { kind: "compute", variable, expression, yields, step: at };
  }

  private probe(steps: readonly Step[], at: number, step: ProbeStep, loads: readonly string[]): Operator {
    const { catalog, join } = this;
    const { atom, keyColumns, search } = step;
    if (isFullKey(step)) return this.member(atom);
    const skipsRetired = catalog.isVolatile(atom);
    const hasBlocks = atom.terms.length === 2 && keyColumns[0] === (catalog.blockColumn(atom.predicate) ?? -1);
    const method = keyColumns.length === 0 ? "rows" : hasBlocks ? "block" : "index";
    const probe: Probe = { kind: "probe", atom, keyColumns, method, loads, skipsRetired };
    if (atom.kind === "not") return { kind: "exists", isNegated: true, body: [probe] };
    const counted = skipsRetired || hasBlocks ? undefined : countedSinks(steps, at, join.sinks, catalog);
    const loop = search ? { ...probe, ...this.range(search), ends: endsOf(steps, at, join.sinks, catalog) } : probe;
    this.variables.enterLoop(step.binds);
    return { ...loop, counted };
  }

  private range(search: IndexSearch): Pick<Range, "kind" | "equalities" | "order" | "second" | "filters"> {
    const { filters } = search;
    const equalities = search.equalities.map(({ key, value }) => ({
      key,
      value: lowerExpression(value, this.variables),
    }));
    this.settled = search.settled;
    return {
      kind: "range",
      equalities,
      order: this.key(search.bounds),
      second: this.key(search.secondBounds),
      filters,
    };
  }

  private key(bounds: readonly Bound[]): RangeKey | undefined {
    const { variables } = this;
    if (bounds.length === 0) return undefined;
    const [{ key }] = bounds;
    variables.enterLoop([]);
    variables.define(KEY, { profile: profileOfFormula(key, variables) }, true);
    return { key, bounds: bounds.map(({ test, computes }) => ({ test: lowerTest(test, variables), computes })) };
  }

  private member(atom: AtomLiteral): Test {
    const method = this.catalog.blockColumn(atom.predicate) === undefined ? "set" : "rowNumbers";
    return { kind: "member", atom, method, isEarlier: this.join.earlier?.includes(atom) };
  }
}

function isFullKey({ atom, keyColumns }: ProbeStep): boolean {
  return keyColumns.length === atom.terms.length;
}

/** The last step of a run from `first` whose variables are read only inside it, so that one match is enough. Or -1. */
function existenceEnd(
  steps: readonly Step[],
  first: number,
  end: number,
  lastRead: ReadonlyMap<string, number>,
): number {
  if (steps[first].binds.length === 0 || steps[first].kind === "assignment") return -1;
  let reach = first;
  for (let index = first; index < end && reach < end; index++) {
    // An error must not depend on which match comes first.
    if (stepCanFail(steps[index])) return -1;
    for (const name of steps[index].binds) reach = Math.max(reach, lastRead.get(name) ?? 0);
    if (reach === index) return index;
  }
  return -1;
}
