// The steps of an ordered join, and where its conditions and assignments go among the atoms.
import type { AtomLiteral, Formula } from "../analysis/rules.js";
import type { PlanLiteral } from "./plan.js";
import { findSearch, type IndexSearch, type SearchLimits } from "./searches.js";
import {
  boundBy,
  canFail,
  distinct,
  domVariables,
  inputsOf,
  isAtom,
  nameOf,
  outputsOf,
  variable,
  variablesIn,
} from "./terms.js";

/** An atom with the columns whose values are known when it is reached. */
export interface Access {
  readonly atom: AtomLiteral;
  readonly keyColumns: readonly number[];
}

interface Settling {
  /** The literals of the body that it settles. */
  readonly literals: readonly PlanLiteral[];
  /** The variables that it gives a value. */
  readonly binds: readonly string[];
}

/** A loop over an index, a test of membership if every column is a key, or a test of absence for `not`. */
export interface ProbeStep extends Access, Settling {
  readonly kind: "probe";
  /** This step and the next the other way round, for the keys for which that starts with the shorter list. */
  readonly swapped?: readonly [ProbeStep, ProbeStep];
  /** Narrows the rows by conditions that are later steps. */
  readonly search?: IndexSearch;
}

/** One level of a join's nested loops. */
export type Step = Settling &
  (
    | { readonly kind: "scan"; readonly atom: AtomLiteral }
    | ProbeStep
    /** Loops over the shortest of several lists of one variable's values, and tests the other atoms. */
    | { readonly kind: "intersect"; readonly accesses: readonly Access[] }
    | { readonly kind: "test"; readonly formula: Formula }
    /** `equal` tries each constant that `==` the formula. The others compare if their variable is already bound. */
    | { readonly kind: "assignment" | "explode" | "equal"; readonly variable: string; readonly formula: Formula }
    | { readonly kind: "notNull"; readonly variables: readonly string[] }
  );

const PARAMETERS = "parameters#";

/** An atom over rows that the caller supplies, to drive a join from values that are already known. */
export function parameterAtom(variables: readonly string[]): AtomLiteral {
  return { kind: "atom", predicate: PARAMETERS, terms: variables.map(variable) };
}

export function isParameterAtom({ predicate }: AtomLiteral): boolean {
  return predicate === PARAMETERS;
}

export function keyColumnsOf(atom: AtomLiteral, bound: ReadonlySet<string>): number[] {
  const columns: number[] = [];
  atom.terms.forEach((term, column) => {
    if (term.kind === "constant" || bound.has(term.name)) columns.push(column);
  });
  return columns;
}

function probeOf(atom: AtomLiteral, bound: ReadonlySet<string>): ProbeStep {
  const binds = atom.kind === "atom" ? distinct(outputsOf(atom)).filter((name) => !bound.has(name)) : [];
  return { kind: "probe", atom, keyColumns: keyColumnsOf(atom, bound), literals: [atom], binds };
}

export function probesOf(first: AtomLiteral, second: AtomLiteral, bound: ReadonlySet<string>): [ProbeStep, ProbeStep] {
  return [probeOf(first, bound), probeOf(second, new Set([...bound, ...outputsOf(first)]))];
}

/** For each variable, the last step that reads it. Those that are `readAtEnd` come after the last step. */
export function lastReads(steps: readonly Step[], readAtEnd: readonly string[] = []): Map<string, number> {
  const lastRead = new Map<string, number>();
  steps.forEach((step, index) => {
    if (step.kind === "notNull") for (const name of step.variables) lastRead.set(name, index);
    for (const literal of step.literals) {
      for (const name of variablesIn(inputsOf(literal))) lastRead.set(name, index);
      if ("variable" in literal) lastRead.set(literal.variable, index);
    }
  });
  for (const name of readAtEnd) lastRead.set(name, steps.length);
  return lastRead;
}

export function stepCanFail(step: Step): boolean {
  return "formula" in step && canFail(step.formula);
}

/** Tracks which variables are bound and which of a body's other literals are ready, as atoms are placed in order. */
export class StepList {
  readonly steps: Step[] = [];
  readonly bound: Set<string> = new Set();
  private waiting: PlanLiteral[];
  private readonly bindable: ReadonlySet<string>;
  private readonly matched: ReadonlySet<string>;
  /** Variables that some literal reads. An assignment to any other can wait until the match is certain. */
  private readonly read: ReadonlySet<string>;

  constructor(private readonly body: readonly PlanLiteral[]) {
    this.waiting = body.filter((literal) => literal.kind !== "atom" && literal.kind !== "dom");
    this.bindable = boundBy(body);
    this.matched = this.waiting.length > 0 ? boundBy(body.filter((literal) => literal.kind === "atom")) : this.bindable;
    this.read = new Set(this.waiting.length > 0 ? variablesIn(body.flatMap(inputsOf)) : []);
  }

  scan(atom: AtomLiteral): void {
    this.push({ kind: "scan", atom, literals: [atom], binds: this.unbound(outputsOf(atom)) });
  }

  probe(atom: AtomLiteral, search?: IndexSearch): void {
    this.push({ ...probeOf(atom, this.bound), search });
  }

  /** Whether a condition or an assignment is yet to be placed. */
  get hasFormulas(): boolean {
    return this.waiting.some((literal) => !isAtom(literal));
  }

  searchOf(atom: AtomLiteral, limits: SearchLimits): IndexSearch | undefined {
    return findSearch(atom, { bound: this.bound, matched: this.matched, waiting: this.waiting }, limits);
  }

  /** Probes two atoms, in whichever order starts with the shorter list. */
  probeEither(first: AtomLiteral, second: AtomLiteral): void {
    const swapped = probesOf(second, first, this.bound);
    this.push({ ...probeOf(first, this.bound), swapped });
    this.probe(second);
  }

  intersect(atoms: readonly AtomLiteral[]): void {
    const accesses = atoms.map((atom) => ({ atom, keyColumns: keyColumnsOf(atom, this.bound) }));
    this.push({ kind: "intersect", accesses, literals: atoms, binds: this.unbound(outputsOf(atoms[0])) });
  }

  /** Places every literal whose inputs are bound: tests before the assignments, which they may spare. */
  placeReady(atEnd: boolean = false): void {
    while (this.waiting.length > 0) {
      const ready = this.waiting.filter((literal) => this.isReady(literal, atEnd));
      const next = ready.find((literal) => !("variable" in literal)) ?? ready[0] ?? this.waiting.find(this.equates);
      if (!next) return;
      this.waiting = this.waiting.filter((literal) => literal !== next);
      this.place(next);
    }
  }

  finish(): Step[] {
    this.placeReady(true);
    if (this.body.some((literal) => literal.kind === "dom")) {
      const literals = this.body.filter((literal) => literal.kind === "dom");
      this.push({ kind: "notNull", variables: domVariables(this.body), literals, binds: [] });
    }
    return this.steps;
  }

  private place(literal: PlanLiteral): void {
    const literals = [literal];
    if (isAtom(literal)) this.probe(literal);
    else if ("variable" in literal) this.push({ ...literal, literals, binds: this.unbound([literal.variable]) });
    else if (literal.kind === "condition") {
      const equation = this.equationOf(literal.test);
      if (equation) this.push({ kind: "equal", ...equation, literals, binds: [equation.variable] });
      else this.push({ kind: "test", formula: literal.test, literals, binds: [] });
    }
  }

  private isReady(literal: PlanLiteral, atEnd: boolean): boolean {
    const inputs = variablesIn(inputsOf(literal));
    if (!inputs.every((name) => this.bound.has(name) || !this.bindable.has(name))) return false;
    return atEnd || !("variable" in literal) || this.read.has(literal.variable) || this.bound.has(literal.variable);
  }

  private readonly equates = (literal: PlanLiteral): boolean =>
    literal.kind === "condition" && this.equationOf(literal.test) !== undefined;

  /** For `X == e` with only `X` unbound: the value can then be looked up in the atom that would have bound it. */
  private equationOf(test: Formula): { variable: string; formula: Formula } | undefined {
    if (test.kind !== "binary" || test.operator !== "==") return undefined;
    for (const [side, formula] of [test.args, [test.args[1], test.args[0]]]) {
      const variable = nameOf(side);
      if (variable === undefined || this.bound.has(variable) || !this.matched.has(variable)) continue;
      if (variablesIn([formula]).every((name) => this.bound.has(name))) return { variable, formula };
    }
    return undefined;
  }

  private unbound(names: readonly string[]): string[] {
    return [...new Set(names)].filter((name) => !this.bound.has(name));
  }

  private push(step: Step): void {
    this.steps.push(step);
    for (const name of step.binds) this.bound.add(name);
  }
}
