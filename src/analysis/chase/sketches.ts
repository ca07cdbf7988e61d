import { append } from "../../core/lists.js";
import { formulasOf, hasAggregate, headAtoms, positiveAtoms, variablesOf } from "../formulas.js";
import type { Atom, Rule } from "../rules.js";
import type { HoldsNull } from "./wards.js";

// A null that a cyclic rule makes is one generation after the newest null of its trigger. Here the chase is run on
// generations in place of values. In a warded program a fact takes all its nulls from one other, so that run is small.

/** An endless null in a fact. */
export interface Trace {
  /** How many generations it is before the newest null of the fact. */
  readonly behind: number;
  /** How many generations after it were made on the way to the fact, which need not hold them any more. */
  readonly reach: number;
}

/** Stands for all the facts of a predicate that have such nulls in these columns, and no endless null in the others. */
export type Sketch = readonly (Trace | undefined)[];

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
 * By predicate, sketches that cover all its facts with endless nulls. `most` generations stand for that many or more.
 * Undefined if there are too many sketches.
 */
export function sketchChase(passages: readonly Passage[], most: number): Map<string, Sketch[]> | undefined {
  const readers = new Map<string, Passage[]>();
  const sketches = new Map<string, Sketch[]>();
  const pending: { readonly predicate: string; readonly sketch: Sketch }[] = [];
  const conclude = (passage: Passage, from: Sketch): void => {
    const traces = tracesInHead(passage, from, most);
    for (const { predicate, terms } of headAtoms(passage.rule)) {
      const sketch = fromNewest(terms.map((term) => (term.kind === "variable" ? traces.get(term.name) : undefined)));
      if (!sketch || sketches.get(predicate)?.some((known) => known.every((one, at) => areAlike(one, sketch[at]))))
        continue;
      append(sketches, predicate, sketch);
      pending.push({ predicate, sketch });
    }
  };
  for (const passage of passages) {
    if (passage.ward) append(readers, passage.ward.predicate, passage);
    if (passage.isCyclic) conclude(passage, []);
  }
  for (const { predicate, sketch } of pending) {
    if ((sketches.get(predicate) as Sketch[]).length > MAX_SKETCHES) return undefined;
    for (const passage of readers.get(predicate) ?? []) {
      if (fits(passage.ward as Atom, sketch, passage.isEndless)) conclude(passage, sketch);
    }
  }
  return sketches;
}

/** The endless nulls that reach the head when the ward matches this sketch. */
function tracesInHead({ rule, isCyclic, carried, ward }: Passage, from: Sketch, most: number): Map<string, Trace> {
  const traces = new Map<string, Trace>();
  for (const name of carried) {
    const trace = traceOf(name, ward as Atom, from);
    if (trace) traces.set(name, trace);
  }
  if (rule.existentials.length === 0) return traces;
  const newest = [...traces.values()].sort((a, b) => a.behind - b.behind || b.reach - a.reach)[0];
  for (const [name, trace] of isCyclic ? traces : []) {
    const behind = Math.min(trace.behind - newest.behind + 1, most);
    traces.set(name, { behind, reach: Math.max(trace.reach, behind) });
  }
  // A rule that is not cyclic never waits, so its nulls count as the newest one that it is given.
  const made = isCyclic ? { behind: 0, reach: 0 } : newest;
  for (const name of made ? rule.existentials : []) traces.set(name, made);
  return traces;
}

/** Counts `behind` from the newest null that is left. Undefined if there is none. */
function fromNewest(traces: Sketch): Sketch | undefined {
  const least = traces.reduce((fewest, trace) => Math.min(fewest, trace?.behind ?? fewest), Infinity);
  if (least === Infinity) return undefined;
  return least === 0 ? traces : traces.map((trace) => trace && { behind: trace.behind - least, reach: trace.reach });
}

/** Whether the atom can match some fact of the sketch. */
export function fits({ terms }: Atom, sketch: Sketch, isEndless: HoldsNull): boolean {
  return terms.every((term, column) => !sketch[column] || (term.kind === "variable" && isEndless(term.name)));
}

/** The endless null, if any, that a variable of the atom has where that matches the sketch. */
export function traceOf(name: string, { terms }: Atom, sketch: Sketch): Trace | undefined {
  return sketch[terms.findIndex((term) => term.kind === "variable" && term.name === name)];
}

function areAlike(first: Trace | undefined, second: Trace | undefined): boolean {
  return first?.behind === second?.behind && first?.reach === second?.reach;
}
