import type { AtomLiteral } from "../analysis/rules.js";
import { append } from "../core/lists.js";
import { outputsOf } from "./terms.js";

/** The atoms that a join order has yet to place. An atom is measured again only when one of its variables is bound. */
export class UnplacedAtoms {
  private readonly positions: Map<AtomLiteral, number>;
  private readonly byVariable: Map<string, AtomLiteral[]> = new Map();
  /** By position. Undefined where the measure is out of date. */
  private readonly measures: (number | undefined)[];
  private seenBound: number = 0;

  /** `bound` grows as the order is made. */
  constructor(
    atoms: readonly AtomLiteral[],
    private readonly bound: ReadonlySet<string>,
  ) {
    this.positions = new Map(atoms.map((atom, at) => [atom, at]));
    this.measures = atoms.map(() => undefined);
    for (const atom of atoms) for (const name of outputsOf(atom)) append(this.byVariable, name, atom);
  }

  get size(): number {
    return this.positions.size;
  }

  has(atom: AtomLiteral): boolean {
    return this.positions.has(atom);
  }

  delete(atom: AtomLiteral): void {
    this.positions.delete(atom);
  }

  /** For a measure that also depends on variables outside the atom. */
  forgetMeasures(): void {
    this.measures.fill(undefined);
  }

  /** The first of those with the least measure. */
  leastBy(measure: (atom: AtomLiteral) => number): AtomLiteral {
    let [best] = this.positions.keys();
    if (this.size === 1) return best;
    for (const name of [...this.bound].slice(this.seenBound)) {
      for (const atom of this.having(name)) this.measures[this.positionOf(atom)] = undefined;
    }
    this.seenBound = this.bound.size;
    let least = Number.POSITIVE_INFINITY;
    this.positions.forEach((at, atom) => {
      this.measures[at] ??= measure(atom);
      if (this.measures[at] < least) [best, least] = [atom, this.measures[at]];
    });
    return best;
  }

  /** Those that have one of the atom's free variables, itself among them, in the order of the body. */
  neighboursOf(atom: AtomLiteral): AtomLiteral[] {
    const free = outputsOf(atom).filter((name) => !this.bound.has(name));
    const neighbours = new Set(free.flatMap((name) => this.having(name)));
    return [...neighbours].sort((a, b) => this.positionOf(a) - this.positionOf(b));
  }

  private having(variable: string): AtomLiteral[] {
    return this.byVariable.get(variable)?.filter((atom) => this.has(atom)) ?? [];
  }

  private positionOf(atom: AtomLiteral): number {
    return this.positions.get(atom) as number;
  }
}
