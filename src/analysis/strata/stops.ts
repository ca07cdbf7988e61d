// Where a violated constraint stops the run: after all that other constraints need, unless that may never end.
import { append } from "../../core/lists.js";
import { type Digraph, reachableFrom } from "../digraph.js";
import { definitionsOf, formulasOf, headAtoms, partsOf, positiveAtoms, variablesOf } from "../formulas.js";
import type { Stratum } from "../program.js";
import type { Formula, Literal, Rule } from "../rules.js";

/** The strata come in this order, as far as their dependencies allow. */
const [SAFE, MAY_FAIL, MAY_NOT_END, UNCHECKED] = [0, 1, 2, 3];

/**
 * Puts first the strata that the constraints need, then the stops, then the rest. A constraint often guards a recursion,
 * as against a cycle, so its stop comes before any that may be endless and draws on the same predicates. `stops` has the
 * stratum of each constraint, and that of its stop unless it only warns.
 */
export function scheduleStops(
  strata: readonly Stratum[],
  stops: ReadonlyMap<Stratum, Stratum | undefined>,
  rules: readonly Rule[],
): Stratum[] {
  const rulesOf = (stratum: Stratum): Rule[] => stratum.rules.map((id) => rules[id]);
  const needs = needsOf(strata, rulesOf);
  const checked = reachableFrom(
    needs,
    strata.flatMap((stratum, at) => (stops.has(stratum) ? at : [])),
  );
  const risks = strata.map((stratum, at) => (checked.has(at) ? riskOf(stratum, rulesOf(stratum)) : UNCHECKED));
  const ranks = [...risks];
  for (const at of strata.keys())
    for (const needed of needs[at]) ranks[at] = Math.max(ranks[at], ranks[needed] ?? SAFE);

  const neededBy: number[][] = needs.map(() => []);
  for (const [at, needed] of needs.entries()) for (const one of needed) neededBy[one].push(at);
  const ordered: Stratum[] = [];
  const waiting = new Map<number, Stratum>();
  const stopFor = (positions: Iterable<number>): void => {
    for (const at of positions) {
      const stop = waiting.get(at);
      if (stop && waiting.delete(at)) ordered.push(stop);
    }
  };
  for (const at of [...strata.keys()].sort((a, b) => ranks[a] - ranks[b])) {
    if (risks[at] === UNCHECKED) stopFor(waiting.keys());
    if (risks[at] === MAY_NOT_END && waiting.size > 0) stopFor(reachableFrom(neededBy, reachableFrom(needs, [at])));
    ordered.push(strata[at]);
    const stop = stops.get(strata[at]);
    if (stop) waiting.set(at, stop);
  }
  stopFor(waiting.keys());
  return ordered;
}

/** The nodes are the strata, and after them the predicates that no stratum derives. Nothing may pass an equality rule. */
function needsOf(strata: readonly Stratum[], rulesOf: (stratum: Stratum) => Rule[]): Digraph {
  const needs: number[][] = strata.map(() => []);
  const writers = new Map<string, number[]>();
  const writersOf = (name: string): number[] => {
    if (!writers.has(name)) writers.set(name, [needs.push([]) - 1]);
    return writers.get(name) as number[];
  };
  let lastEquality = -1;
  strata.forEach((stratum, at) => {
    const rules = rulesOf(stratum);
    const heads = rules.flatMap(headAtoms).map(({ predicate }) => predicate);
    const written = new Set([...stratum.predicates, ...heads, ...stratum.externals.flatMap(({ writes }) => writes)]);
    for (const name of written) append(writers, name, at);
    const atoms = rules.flatMap(({ body }) =>
      body.flatMap((literal) => ("predicate" in literal ? literal.predicate : [])),
    );
    needs[at] = [...written, ...atoms, ...stratum.externals.flatMap(({ reads }) => reads)].flatMap(writersOf);
    if (lastEquality >= 0) needs[at].push(lastEquality);
    if (!rules.some(({ head }) => head.kind === "equality")) return;
    for (let earlier = lastEquality + 1; earlier < at; earlier++) needs[at].push(earlier);
    lastEquality = at;
  });
  return needs;
}

function riskOf({ recursive, externals, predicates }: Stratum, rules: readonly Rule[]): number {
  if (recursive && rules.some((rule) => growsWithoutBound(rule, predicates))) return MAY_NOT_END;
  const mayFail = rules.some(({ head, body }) => head.kind === "equality" || body.some(computes));
  return mayFail || externals.length > 0 ? MAY_FAIL : SAFE;
}

/** Anything but an atom or a plain comparison. */
function computes(literal: Literal): boolean {
  if (literal.kind !== "condition") return "variable" in literal;
  return literal.test.kind !== "binary" || literal.test.args.some((side) => "args" in side);
}

/** Whether a rule computes a value of its head from one of its own recursion, with no constant above it. */
function growsWithoutBound(rule: Rule, recursion: readonly string[]): boolean {
  const recursive = positiveAtoms(rule).filter(({ predicate }) => recursion.includes(predicate));
  const inputs = new Set(variablesOf(recursive.flatMap(({ terms }) => terms)));
  const bounded = new Set(
    rule.body.flatMap((literal) => (literal.kind === "condition" ? boundedBy(literal.test) : [])),
  );
  const computed = new Set<string>();
  for (const definition of definitionsOf(rule)) {
    const formulas =
      definition.kind === "aggregate" ? formulasOf({ ...definition, contributors: [] }) : formulasOf(definition);
    const grows = variablesOf(formulas).some((name) => (inputs.has(name) || computed.has(name)) && !bounded.has(name));
    const isShortestPath =
      definition.kind === "aggregate" && definition.aggregate === "mmin" && formulas.every(onlyAdds);
    if (grows && !isShortestPath && !bounded.has(definition.variable)) computed.add(definition.variable);
  }
  return variablesOf(headAtoms(rule).flatMap(({ terms }) => terms)).some((name) => computed.has(name));
}

/** The variable of `X < 10` or `10 >= X`. */
function boundedBy(test: Formula): string[] {
  if (test.kind !== "binary" || !/^[<>]/.test(test.operator)) return [];
  const [lower, upper] = test.operator.startsWith("<") ? test.args : test.args.toReversed();
  return lower.kind === "variable" && upper.kind === "constant" ? [lower.name] : [];
}

/** As `Hops + 1`, which no data can make smaller. */
function onlyAdds(formula: Formula): boolean {
  const adds = partsOf(formula).every((part) => !("args" in part) || (part.kind === "binary" && part.operator === "+"));
  return adds && variablesOf([formula]).length === 1;
}
