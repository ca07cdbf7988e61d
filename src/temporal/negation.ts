import type { AtomLiteral, Term } from "../analysis/rules.js";
import { Query } from "../exec/join/query.js";
import { distinct, positive, variablesIn } from "../plan/terms.js";
import type { Context } from "./context.js";
import { Match } from "./match.js";
import { type Piece, TimedRelation } from "./timed-relation.js";
import type { Times } from "./times.js";

/** A negated atom over a timed relation that is complete. It tells when some fact fits the bound terms. */
export class Negation {
  /** The terms that the rest of the body gives a value. */
  readonly terms: readonly Term[];
  private projection: TimedRelation;

  constructor(
    private readonly atom: AtomLiteral,
    bound: ReadonlySet<string>,
    private readonly context: Context,
  ) {
    this.terms = atom.terms.filter((term) => term.kind === "constant" || bound.has(term.name));
    this.projection = context.relation(atom.predicate);
  }

  /** Where the values of `terms` go before a call of `find`. */
  get key(): Int32Array {
    return this.projection.rows.key;
  }

  find(): Times {
    return this.projection.find();
  }

  /** Unites the times of the facts that differ only where the atom means "any value". */
  prepare(): void {
    const { atom, terms, context } = this;
    if (terms.length === atom.terms.length) return;
    const source = context.relation(atom.predicate);
    const projection = TimedRelation.scratch(terms.length);
    const variables = distinct(variablesIn(atom.terms));
    const match = new Match(variables, context.scope.dictionary);
    const [whole, part] = [match.placesOf(atom.terms), match.placesOf(terms)];
    const pieces: Piece[] = [];
    new Query(context.scope, [positive(atom)], [], variables).run(new Int32Array(0), (results): undefined => {
      match.load(results);
      match.write(whole, source.rows.key);
      match.write(part, projection.rows.key);
      const [times, row] = [source.find(), projection.open()];
      for (let at = 0; at < times.length; at += 2) pieces.push({ row, start: times[at], end: times[at + 1] });
    });
    projection.addPieces(pieces);
    this.projection = projection;
  }
}
