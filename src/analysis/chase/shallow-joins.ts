import { append } from "../../core/lists.js";
import { headAtoms, positiveAtoms, variablesOf } from "../formulas.js";
import type { ChaseAnalysis, ShallowJoins } from "../program.js";
import type { Rule } from "../rules.js";
import { depthOf, fits, type Passage, passagesOf, type Sketch, sketchChase } from "./depths.js";
import { type HoldsNull, joinedVariables } from "./wards.js";

/** Sketches multiply with their depth, and so do facts. */
const MAX_DEPTH = 8;

/**
 * Finds the joins on endless nulls that can match only near the constants. A chase that holds no trigger back down to
 * that depth has all their matches, and needs no further round for them.
 */
export function findShallowJoins(
  rules: readonly Rule[],
  { cyclicRules, harmfulJoins }: Pick<ChaseAnalysis, "cyclicRules" | "harmfulJoins">,
  endlessIn: (rule: Rule) => HoldsNull,
): ShallowJoins | undefined {
  const widest = [...harmfulJoins.values()].reduce((most, width) => Math.max(most, width), 0);
  const passages = widest > 0 ? passagesOf(rules, cyclicRules, endlessIn) : undefined;
  const sketches = passages && sketchChase(passages, depthLimit(widest) + 1);
  if (!passages || !sketches) return undefined;
  const joins = new Set<number>();
  const needs = new Map<string, number>();
  for (const [id, width] of harmfulJoins) {
    const atoms = needsOfJoin(rules[id], endlessIn(rules[id]), sketches);
    if (atoms.some(({ depth }) => depth > depthLimit(width))) continue;
    joins.add(id);
    for (const { predicate, depth } of atoms) needs.set(predicate, Math.max(depth, needs.get(predicate) ?? 0));
  }
  return { joins, depths: depthsOfRules(passages, needs), holders: new Set(sketches.keys()) };
}

/** The rounds for a join of this width would go at least as deep, so going there at once makes no more facts. */
function depthLimit(width: number): number {
  return Math.min(width + 2, MAX_DEPTH);
}

/** For each atom that is joined on endless nulls, the deepest null that one of its matches can need. */
function needsOfJoin(
  rule: Rule,
  isEndless: HoldsNull,
  sketches: ReadonlyMap<string, readonly Sketch[]>,
): { predicate: string; depth: number }[] {
  const joined = joinedVariables(rule);
  const sides = positiveAtoms(rule).flatMap((atom) => {
    const links = variablesOf(atom.terms).filter((name) => joined.has(name) && isEndless(name));
    if (links.length === 0) return [];
    return [{ atom, links, left: (sketches.get(atom.predicate) ?? []).filter((s) => fits(atom, s, isEndless)) }];
  });
  // By variable, one bit for each depth that all of its atoms can give it. Any atom can give a constant.
  const allowed = new Map<string, number>();
  for (let changed = true; changed; ) {
    changed = false;
    for (const side of sides) {
      const { atom, links } = side;
      const bitOf = (name: string, sketch: Sketch): number => 1 << depthOf(name, atom, sketch);
      side.left = side.left.filter((sketch) => links.every((name) => bitOf(name, sketch) & (allowed.get(name) ?? -1)));
      for (const name of links) {
        const given = side.left.reduce((bits, sketch) => bits | bitOf(name, sketch), 1);
        changed ||= given !== allowed.get(name);
        allowed.set(name, given);
      }
    }
  }
  return sides.map(({ atom, links, left }) => {
    const onNulls = left.filter((sketch) => links.some((name) => depthOf(name, atom, sketch) > 0));
    return { predicate: atom.predicate, depth: Math.max(0, ...onNulls.map((sketch) => sketch.needs)) };
  });
}

/** Takes the predicates' needs back along the wards, to the cyclic rules that must meet them. */
function depthsOfRules(passages: readonly Passage[], needs: ReadonlyMap<string, number>): Map<number, number> {
  const writers = new Map<string, Passage[]>();
  for (const passage of passages) for (const atom of headAtoms(passage.rule)) append(writers, atom.predicate, passage);
  const depths = new Map<number, number>();
  const visited = new Set<Passage>();
  for (const [start, depth] of [...needs].sort((a, b) => b[1] - a[1])) {
    const predicates = [start];
    for (const predicate of predicates) {
      for (const passage of writers.get(predicate) ?? []) {
        if (visited.has(passage)) continue;
        visited.add(passage);
        if (passage.isCyclic && depth > 1) depths.set(passage.rule.id, depth);
        if (passage.ward) predicates.push(passage.ward.predicate);
      }
    }
  }
  return depths;
}
