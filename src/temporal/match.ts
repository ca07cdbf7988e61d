import type { Term } from "../analysis/rules.js";
import { compareValues } from "../core/value.js";
import type { Dictionary } from "../store/dictionary.js";

/** The values of one match of a body, and after them the constants that rows are built from. */
export class Match {
  readonly values: number[];

  constructor(
    private readonly variables: readonly string[],
    private readonly dictionary: Dictionary,
  ) {
    this.values = variables.map(() => 0);
  }

  /** Where `write` finds the value of each term. */
  placesOf(terms: readonly Term[]): number[] {
    return terms.map((term) =>
      term.kind === "variable"
        ? this.variables.indexOf(term.name)
        : this.values.push(this.dictionary.encode(term.value)) - 1,
    );
  }

  /** Takes the values of the first variables. */
  load(results: Int32Array): void {
    for (let at = 0; at < results.length; at++) this.values[at] = results[at];
  }

  byName(): Map<string, number> {
    return new Map(this.variables.map((name, at) => [name, this.values[at]]));
  }

  write(places: readonly number[], key: Int32Array): void {
    for (let at = 0; at < places.length; at++) key[at] = this.values[places[at]];
  }
}

export function sameTerms(terms: readonly Term[], others: readonly Term[]): boolean {
  const isSame = (a: Term, b: Term): boolean =>
    a.kind === "variable"
      ? b.kind === "variable" && a.name === b.name
      : b.kind === "constant" && compareValues(a.value, b.value) === 0;
  return terms.length === others.length && terms.every((term, at) => isSame(term, others[at]));
}
