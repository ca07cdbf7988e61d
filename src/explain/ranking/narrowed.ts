import type { AtomLiteral } from "../../analysis/rules.js";
import { Query } from "../../exec/join/query.js";
import type { Scope } from "../../exec/scope.js";
import type { PlanLiteral } from "../../plan/plan.js";
import { isPositive, nameOf } from "../../plan/terms.js";
import { Relation } from "../../store/relation.js";

/** For fewer rows than this, an index or a hash table is built in no time. */
export const LEAST_ROWS_SCANNED: number = 20_000;
/** About so many scans of a relation cost as much as to index it. */
export const SCANS_BEFORE_INDEXING: number = 24;

export interface Question {
  readonly body: readonly PlanLiteral[];
  readonly parameters: readonly string[];
  /** The values of the parameters. */
  readonly args: Int32Array;
  readonly wanted: readonly string[];
}

/**
 * A query for one question only, which needs no index of a large relation: its atoms read copies with just the rows that
 * agree with the arguments. Undefined if there is no such atom.
 */
export function narrowedQuery(scope: Scope, { body, parameters, args, wanted }: Question): Query | undefined {
  const copies = new Map<string, Relation>();
  const narrow = (atom: AtomLiteral): AtomLiteral => {
    const whole = scope.relation(atom.predicate);
    if (whole.count < LEAST_ROWS_SCANNED) return atom;
    const known = atom.terms.flatMap((term, column) => {
      const parameter = parameters.indexOf(nameOf(term) ?? "");
      return parameter < 0 ? [] : [{ column, id: args[parameter] }];
    });
    if (known.length === 0) return atom;
    const copy = new Relation(`narrowed#${copies.size}`, whole.arity);
    for (const row of rowsWith(whole, known)) {
      copy.loadKey(whole, row);
      copy.append();
    }
    copies.set(copy.name, copy);
    return { ...atom, predicate: copy.name };
  };
  const narrowed = body.map((literal) => (isPositive(literal) ? narrow(literal) : literal));
  if (copies.size === 0) return undefined;
  const relation = (name: string): Relation => copies.get(name) ?? scope.relation(name);
  return new Query({ ...scope, relation }, narrowed, parameters, wanted);
}

/** The rows that have these ids in these columns, of which there is at least one. */
export function rowsWith({ arity, count, data }: Relation, known: readonly { column: number; id: number }[]): number[] {
  const [{ column, id }] = known;
  const rows: number[] = [];
  // The built-in search is quick from its first call, and these are few.
  const cells = data.subarray(0, count * arity);
  for (let at = cells.indexOf(id); at >= 0; at = cells.indexOf(id, at + 1))
    if (at % arity === column) rows.push((at - column) / arity);
  return rows.filter((row) => known.every((cell) => data[row * arity + cell.column] === cell.id));
}
