import { append } from "../../core/lists.js";
import { formulasOf, hasAggregate, headAtoms, positiveAtoms, variablesOf } from "../formulas.js";
import type { Atom, Rule } from "../rules.js";
import type { HoldsNull } from "./wards.js";

// A null's depth is the number of cyclic rules that fired on the way from constants to it. Here the chase is run on
// depths in place of values. In a warded program a fact takes all its nulls from one other, so that run is small.

/** Stands for all the facts of a predicate whose columns have these depths. */
export interface Sketch {
  /** 0 for any value but an endless null. */
  readonly depths: readonly number[];
  /** The deepest null that is made on the way to such a fact, though the fact may no longer hold it. */
  readonly needs: number;
}

/** A rule that makes endless nulls or passes them on. */
export interface Passage {
  readonly rule: Rule;
  readonly isCyclic: boolean;
  readonly isEndless: HoldsNull;
  /** The variables that take endless nulls to the head, and the atom that has them. */
  readonly carried: readonly string[];
  readonly ward: Atom | undefined;
}

const MAX_SKETCHES = 200;

/** Undefined if endless nulls also travel in another way than from atom to atom. */
export function passagesOf(
  rules: readonly Rule[],
  cyclicRules: ReadonlySet<number>,
  endlessIn: (rule: Rule) => HoldsNull,
): Passage[] | undefined {
  const passages: Passage[] = [];
  for (const rule of rules) {
    const isEndless = endlessIn(rule);
    const isCyclic = cyclicRules.has(rule.id);
    for (const literal of rule.body) {
      if (literal.kind === "atom") continue;
      if (variablesOf(formulasOf(literal)).some(isEndless)) return undefined;
      if ("variable" in literal && isEndless(literal.variable)) return undefined;
    }
    const carried = rule.frontier.filter(isEndless);
    if (!isCyclic && carried.length === 0) continue;
    if (hasAggregate(rule)) return undefined;
    const ward = positiveAtoms(rule).find((atom) => carried.length > 0 && variablesOf(atom.terms).includes(carried[0]));
    passages.push({ rule, isCyclic, isEndless, carried, ward });
  }
  return passages;
}

/**
 * By predicate, sketches that cover all its facts with endless nulls. The depth `deepest` stands for all from there on.
 * Undefined if there are too many.
 */
export function sketchChase(passages: readonly Passage[], deepest: number): Map<string, Sketch[]> | undefined {
  const readers = new Map<string, Passage[]>();
  const sketches = new Map<string, Sketch[]>();
  const pending: { readonly predicate: string; readonly sketch: Sketch }[] = [];
  const conclude = ({ rule, isCyclic, carried, ward }: Passage, from: Sketch | undefined): void => {
    let parent = 0;
    for (const name of carried) parent = Math.max(parent, depthOf(name, ward, from));
    const made = isCyclic ? Math.min(parent + 1, deepest) : parent;
    // Which constants a rule matches is found whatever the depth, since one trigger of each shape fires.
    const needs = Math.max(made, from && parent > 0 ? from.needs : 0);
    for (const { predicate, terms } of headAtoms(rule)) {
      const depths = terms.map((term) => {
        if (term.kind === "constant") return 0;
        return rule.existentials.includes(term.name) ? made : depthOf(term.name, ward, from);
      });
      if (depths.every((depth) => depth === 0)) continue;
      const sketch = { depths, needs };
      if (sketches.get(predicate)?.some((known) => covers(known, sketch))) continue;
      append(sketches, predicate, sketch);
      pending.push({ predicate, sketch });
    }
  };
  for (const passage of passages) {
    if (passage.ward) append(readers, passage.ward.predicate, passage);
    if (passage.isCyclic) conclude(passage, undefined);
  }
  for (const { predicate, sketch } of pending) {
    if ((sketches.get(predicate) as Sketch[]).length > MAX_SKETCHES) return undefined;
    for (const passage of readers.get(predicate) ?? []) {
      if (fits(passage.ward as Atom, sketch, passage.isEndless)) conclude(passage, sketch);
    }
  }
  return sketches;
}

/** Whether the atom can match some fact of the sketch. */
export function fits(atom: Atom, sketch: Sketch, isEndless: HoldsNull): boolean {
  return atom.terms.every((term, column) => {
    const isVariable = term.kind === "variable" && isEndless(term.name);
    return sketch.depths[column] === (isVariable ? depthOf(term.name, atom, sketch) : 0);
  });
}

/** The depth of a variable where the atom matches the sketch. 0 if either is missing, or the atom lacks it. */
export function depthOf(name: string, atom: Atom | undefined, sketch: Sketch | undefined): number {
  const column = atom?.terms.findIndex((term) => term.kind === "variable" && term.name === name) ?? -1;
  return sketch && column >= 0 ? sketch.depths[column] : 0;
}

function covers(known: Sketch, { depths, needs }: Sketch): boolean {
  return known.needs >= needs && known.depths.every((depth, column) => depth === depths[column]);
}
