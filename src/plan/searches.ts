// Finds the conditions that an ordered index on one atom can answer, in place of a test of each row.
import type { AtomLiteral, Formula } from "../analysis/rules.js";
import { type Bound, boundsIn, isSameFormula, type Sides } from "./bounds.js";
import type { PlanLiteral } from "./plan.js";
import { isTerm, nodesOf, outputsOf, variable, variablesIn } from "./terms.js";

/** A formula may grow to this many nodes when its named parts are written out. */
const MAX_NODES = 200;
/** A number may equal three ids, so each equality may triple the groups to look at. */
const MAX_EQUALITIES = 4;

/** The rows are grouped by `key`, a formula of their columns, and `value` picks a group. */
interface Equality {
  readonly key: Formula;
  readonly value: Formula;
}

export interface IndexSearch {
  readonly equalities: readonly Equality[];
  /** All on one key, by which each group is sorted. */
  readonly bounds: readonly Bound[];
  /** All on a second key, such as the end of an interval. They rule out blocks of rows, and are tested again on each. */
  readonly secondBounds: readonly Bound[];
  /** Conditions on the atom's columns alone. The index leaves out the rows that fail one. */
  readonly filters: readonly Formula[];
  /** The conditions that hold for every row that the search finds, unless an expression failed on the way. */
  readonly settled: readonly PlanLiteral[];
  /** The assignments that were written out in those, and so do not fail either. */
  readonly evaluated: readonly PlanLiteral[];
}

/** Where a join stands when it comes to an atom. */
export interface JoinPosition {
  readonly bound: ReadonlySet<string>;
  /** The variables of the body's positive atoms. */
  readonly matched: ReadonlySet<string>;
  /** The literals that are not placed yet. */
  readonly waiting: readonly PlanLiteral[];
}

export interface SearchLimits {
  /** Whether the result of a formula can be kept in an index. */
  readonly keepsResults: boolean;
  /** A function of the user's own must be called only for the matches that the rule has. */
  isOwnFunction(name: string): boolean;
}

interface Condition {
  readonly literal: PlanLiteral;
  /** With the named parts written out. */
  readonly test: Formula;
  readonly assignments: readonly PlanLiteral[];
}

export function sidesAt(atom: AtomLiteral, bound: ReadonlySet<string>): Sides {
  const own = new Set(outputsOf(atom));
  const isInner = (formula: Formula): boolean => variablesIn([formula]).some((name) => !bound.has(name));
  return {
    isInner,
    isOnlyInner: (formula) => isInner(formula) && variablesIn([formula]).every((name) => own.has(name)),
  };
}

/** Undefined if no condition narrows the atom's rows by the values that are known. */
export function findSearch(atom: AtomLiteral, position: JoinPosition, limits: SearchLimits): IndexSearch | undefined {
  const sides = sidesAt(atom, position.bound);
  const all = conditionsOn(atom, position, limits);
  const isLocal = ({ test, literal }: Condition): boolean => literal.kind === "condition" && sides.isOnlyInner(test);
  const joining = all.filter((condition) => !isLocal(condition));
  const equal = limits.keepsResults
    ? joining.filter(({ test }) => equalityIn(test, sides)).slice(0, MAX_EQUALITIES)
    : [];
  const candidates = joining
    .filter((condition) => !equal.includes(condition) && condition.literal.kind === "condition")
    .map((condition) => ({ condition, bounds: usable(boundsIn(condition.test, sides), limits) }));
  const first = commonestKey(candidates.flatMap(({ bounds }) => bounds.slice(0, 1)));
  if (equal.length === 0 && !first) return undefined;

  // A later test of a conjunction may narrow the rows only after the earlier ones, whose errors would count.
  const onFirst = candidates.map(({ bounds }) => leading(bounds, first));
  const rest = candidates.map(({ bounds }, at) => bounds.slice(onFirst[at].length));
  const second = commonestKey(rest.flatMap((bounds) => bounds.slice(0, 1)));
  const filters = limits.keepsResults ? all.filter(isLocal) : [];
  const settled = [
    ...equal.filter(({ literal }) => literal.kind === "condition"),
    ...candidates.filter((_, at) => rest[at].length === 0).map(({ condition }) => condition),
    ...filters,
  ];
  return {
    equalities: equal.flatMap(({ test }) => equalityIn(test, sides) ?? []),
    bounds: onFirst.flat(),
    secondBounds: rest.flatMap((bounds) => leading(bounds, second)),
    filters: filters.map(({ test }) => test),
    settled: settled.map(({ literal }) => literal),
    evaluated: settled.flatMap(({ assignments }) => assignments),
  };
}

/** The formula with the waiting assignments written out, and those assignments. */
export function writtenOut(
  formula: Formula,
  { bound, matched, waiting }: JoinPosition,
): { test: Formula; assignments: PlanLiteral[] } {
  const assignments: PlanLiteral[] = [];
  let nodes = 0;
  const expand = (node: Formula): Formula => {
    if (++nodes > MAX_NODES || node.kind === "constant") return node;
    if (node.kind !== "variable") return { ...node, args: node.args.map(expand) } as Formula;
    if (bound.has(node.name) || matched.has(node.name)) return node;
    const source = waiting.find((literal) => literal.kind === "assignment" && literal.variable === node.name);
    if (source?.kind !== "assignment") return node;
    assignments.push(source);
    return expand(source.formula);
  };
  return { test: expand(formula), assignments };
}

/** The waiting literals that could be tested once the atom is matched. */
function conditionsOn(atom: AtomLiteral, position: JoinPosition, limits: SearchLimits): Condition[] {
  const { bound, waiting } = position;
  const own = new Set(outputsOf(atom));
  const isPure = (node: Formula): boolean =>
    node.kind !== "skolem" && !(node.kind === "call" && limits.isOwnFunction(node.name));
  return waiting.flatMap((literal) => {
    const stated = testOf(literal, bound);
    if (!stated) return [];
    const { test, assignments } = writtenOut(stated, position);
    const isReady = variablesIn([test]).every((name) => bound.has(name) || own.has(name));
    return isReady && nodesOf([test]).every(isPure) ? [{ literal, test, assignments }] : [];
  });
}

/** An assignment to a variable that has a value compares, and only equal values can be the same. */
function testOf(literal: PlanLiteral, bound: ReadonlySet<string>): Formula | undefined {
  if (literal.kind === "condition") return literal.test;
  if (literal.kind !== "assignment" || !bound.has(literal.variable)) return undefined;
  return { kind: "binary", operator: "==", args: [variable(literal.variable), literal.formula] };
}

function equalityIn(test: Formula, sides: Sides): Equality | undefined {
  if (test.kind !== "binary" || test.operator !== "==") return undefined;
  const [key, value] = sides.isInner(test.args[0]) ? test.args : [test.args[1], test.args[0]];
  return sides.isOnlyInner(key) && !sides.isInner(value) ? { key, value } : undefined;
}

function usable(bounds: (Bound | undefined)[], { keepsResults }: SearchLimits): (Bound | undefined)[] {
  return bounds.map((bound) => (bound && (keepsResults || isTerm(bound.key)) ? bound : undefined));
}

function commonestKey(bounds: readonly (Bound | undefined)[]): Formula | undefined {
  const keys = bounds.flatMap((bound) => bound?.key ?? []);
  const uses = keys.map((key) => keys.filter((other) => isSameFormula(key, other)).length);
  return keys[uses.indexOf(Math.max(...uses))];
}

function leading(bounds: readonly (Bound | undefined)[], key: Formula | undefined): Bound[] {
  const end = bounds.findIndex((bound) => !bound || !key || !isSameFormula(bound.key, key));
  return bounds.slice(0, end < 0 ? bounds.length : end) as Bound[];
}
