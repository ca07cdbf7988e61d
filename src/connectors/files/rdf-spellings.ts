// A fact holds a term's value, and not how its file spelt it. This keeps the spellings that a target could not know,
// so that a copied triple is the same triple.

import { ownCopy } from "../../core/strings.js";
import type { Value } from "../../core/value.js";
import type { Dictionary } from "../../store/dictionary.js";
import { NONE } from "../../store/ids.js";
import { TupleTable } from "../../store/tuple-table.js";

const OF_RUN = new WeakMap<Dictionary, RdfSpellings>();

/** Spellings are in N-Triples. */
export class RdfSpellings {
  /** By id, the whole form of each IRI that was a relative one. */
  readonly iris: Map<number, string> = new Map();
  /** For each predicate, whether some object of it was spelt as a target would spell it. */
  private readonly predicates: Map<string, boolean> = new Map();
  /** The triples with any other object. Each is also here with `NONE` for its subject, and for its predicate. */
  private readonly triples: TupleTable = new TupleTable(3);
  private readonly objects: string[] = [];

  static of(dictionary: Dictionary): RdfSpellings {
    const spellings = OF_RUN.get(dictionary) ?? new RdfSpellings(dictionary);
    OF_RUN.set(dictionary, spellings);
    return spellings;
  }

  private constructor(private readonly dictionary: Dictionary) {}

  /** False if another file has the same relative IRI for something else. */
  keepIri(relative: string, whole: string): boolean {
    const id = this.dictionary.encode(ownCopy(relative));
    if (!this.iris.has(id)) this.iris.set(id, whole);
    return this.iris.get(id) === whole;
  }

  /** `spelling` is that of the object, unless it is the usual one. */
  keepTriple(triple: readonly Value[], spelling: string | undefined): void {
    const predicate = triple[1] as string;
    const hadUsual = this.predicates.get(predicate);
    const hasUsual = hadUsual || spelling === undefined;
    if (hasUsual !== hadUsual) this.predicates.set(ownCopy(predicate), hasUsual);
    if (spelling === undefined) return;
    const ids = triple.map((value) => this.dictionary.encode(typeof value === "string" ? ownCopy(value) : value));
    const kept = ownCopy(spelling);
    for (const key of keysOf(ids[0], ids[1], ids[2])) {
      this.triples.key.set(key);
      this.objects[this.triples.intern()] ??= kept;
    }
  }

  /** How a source spelt the object of a triple that rules have copied, perhaps to a new subject or a new predicate. */
  objectOf(subject: number, predicate: number, object: number): string | undefined {
    if (this.objects.length === 0 && this.iris.size === 0) return undefined;
    const [whole, ofSubject, ofPredicate] = keysOf(subject, predicate, object).map((key) => {
      this.triples.key.set(key);
      const row = this.triples.find();
      return row < 0 ? undefined : this.objects[row];
    });
    const hasUsual = this.predicates.get(this.dictionary.decode(predicate) as string);
    if (whole !== undefined || hasUsual) return whole;
    return (hasUsual === undefined ? ofSubject : ofPredicate) ?? this.iris.get(object);
  }
}

function keysOf(subject: number, predicate: number, object: number): number[][] {
  return [
    [subject, predicate, object],
    [subject, NONE, object],
    [NONE, predicate, object],
  ];
}
