import { append } from "../../core/lists.js";
import { headAtoms, positiveAtoms } from "../formulas.js";
import type { CheckedProgram } from "../program.js";
import type { Rule } from "../rules.js";
import { fits, type Passage, passagesOf, type Sketch, sketchChase, traceOf } from "./sketches.js";
import { type HoldsNull, joinedVariables } from "./wards.js";

/** Sketches multiply with the generations, and so do facts. */
const MAX_GENERATIONS = 8;

/** What joins on endless nulls need, whose matches lie within a known number of generations. */
export interface LocalJoins {
  /** By cyclic rule, how many generations they need of it, if that is more than 1. */
  readonly generations: ReadonlyMap<number, number>;
  /** The predicates that can hold endless nulls. */
  readonly holders: ReadonlySet<string>;
}

/** An atom that is joined on endless nulls, and how many generations after one of them its facts can need. */
interface Side {
  readonly predicate: string;
  readonly reach: number;
}

/**
 * Undefined unless the matches of all these `joins`, given as in `harmfulJoins`, lie within a few generations. All of a
 * match descends from one trigger, and triggers of one shape have the same descendants, but for the names of nulls. So a
 * chase that goes on for that many generations after the first trigger of each shape has a copy of every match.
 * `related` has the ids of the rules that feed the joins or read the same nulls. No equality may merge what they read.
 */
export function findLocalJoins(
  { rules, chase }: CheckedProgram,
  joins: ReadonlyMap<number, number>,
  related: readonly number[],
): LocalJoins | undefined {
  const { cyclicRules, endlessVariables } = chase;
  if (!endlessVariables) return undefined;
  const endlessIn =
    ({ id }: Rule): HoldsNull =>
    (name) =>
      endlessVariables[id]?.includes(name);
  const widest = [...joins.values()].reduce((most, width) => Math.max(most, width), 0);
  const passages = passagesOf(
    related.toSorted((a, b) => a - b).map((id) => rules[id]),
    cyclicRules,
    endlessIn,
  );
  // Rounds would go at least this far.
  const most = Math.min(widest + 2, MAX_GENERATIONS);
  const sketches = passages && sketchChase(passages, most);
  if (!passages || !sketches) return undefined;
  const needs = new Map<string, number>();
  for (const [id, width] of joins) {
    const sides = sidesOf(rules[id], endlessIn(rules[id]), sketches).sort((a, b) => b.reach - a.reach);
    // A path from the oldest null of a match leaves each of its variables through one atom.
    const generations = sides.slice(0, width).reduce((sum, side) => sum + side.reach, 1);
    // The rounds for this join serve the others too, and their generations would only add to them.
    if (generations > most) return undefined;
    for (const { predicate } of sides) needs.set(predicate, Math.max(generations, needs.get(predicate) ?? 0));
  }
  return { generations: needsOfRules(passages, needs), holders: new Set(sketches.keys()) };
}

function sidesOf(rule: Rule, isEndless: HoldsNull, sketches: ReadonlyMap<string, readonly Sketch[]>): Side[] {
  const joined = [...joinedVariables(rule)].filter(isEndless);
  const sides: Side[] = [];
  for (const atom of positiveAtoms(rule)) {
    let reach = -1;
    for (const sketch of sketches.get(atom.predicate) ?? []) {
      if (!fits(atom, sketch, isEndless)) continue;
      for (const name of joined) reach = Math.max(reach, traceOf(name, atom, sketch)?.reach ?? -1);
    }
    if (reach >= 0) sides.push({ predicate: atom.predicate, reach });
  }
  return sides;
}

/** Takes the predicates' needs back along the wards, to the cyclic rules that must meet them. */
function needsOfRules(passages: readonly Passage[], needs: ReadonlyMap<string, number>): Map<number, number> {
  const writers = new Map<string, Passage[]>();
  for (const passage of passages) for (const atom of headAtoms(passage.rule)) append(writers, atom.predicate, passage);
  const byRule = new Map<number, number>();
  const visited = new Set<Passage>();
  for (const [start, generations] of [...needs].sort((a, b) => b[1] - a[1])) {
    const predicates = [start];
    for (const predicate of predicates) {
      for (const passage of writers.get(predicate) ?? []) {
        if (visited.has(passage)) continue;
        visited.add(passage);
        if (passage.isCyclic && generations > 1) byRule.set(passage.rule.id, generations);
        if (passage.ward) predicates.push(passage.ward.predicate);
      }
    }
  }
  return byRule;
}
