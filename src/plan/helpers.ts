// The relations that the planner adds to a program's own.

export type HelperRole =
  /** The triggers of a cyclic rule, behind its gate. */
  | "trigger"
  /** One row for each group of an aggregate. */
  | "totals"
  /** A predicate's other facts, which compete for its minimum or maximum. */
  | "candidates"
  /** The values that later strata ask for. */
  | "demand"
  /** The edges of a transitive predicate. */
  | "step"
  /** The facts of a predicate that have certain constants. */
  | "selection"
  /** The two ends of the first part of a chain of atoms. */
  | "link"
  /** The rows of a relation that belong to one shard. */
  | "slice"
  /** Over time, the triggers that wait before a gate. */
  | "offers"
  /** Over time, the matches that feed an aggregate. */
  | "matches"
  /** The facts that a maintained predicate has before its own stage runs. */
  | "base";

export interface Helper {
  readonly role: HelperRole;
  /** The relation that it serves, if there is just one. */
  readonly of?: string;
}

/** What is known of a plan's relations. The passes add to it. */
export interface Catalog {
  readonly arities: Map<string, number>;
  readonly helpers: Map<string, Helper>;
}

/** Gives the new relation's name, which is only for printing. Its `#` keeps it apart from every name of a user's. */
export function addHelper(
  { arities, helpers }: Catalog,
  role: HelperRole,
  arity: number | undefined,
  of?: string,
): string {
  const name = of === undefined ? `${role}#${helpers.size}` : `${of}#${role}${helpers.size}`;
  helpers.set(name, { role, of });
  if (arity !== undefined) arities.set(name, arity);
  return name;
}
