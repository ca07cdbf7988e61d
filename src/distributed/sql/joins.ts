import type { AtomLiteral } from "../../analysis/rules.js";
import { mayBe, restricted } from "../../core/types.js";
import { orderJoin, type Sizes } from "../../plan/join-order.js";
import type { PlanLiteral } from "../../plan/plan.js";
import { isPositive, variablesIn } from "../../plan/terms.js";
import { isSmall, type SqlTable } from "./tables.js";
import { all, nested, where } from "./text.js";
import { assumed, columnsOf, constant, type SqlValue, same } from "./values.js";

export type AtomTables = ReadonlyMap<AtomLiteral, SqlTable>;

export interface Joined {
  /** A query in brackets, with a column for each variable. */
  readonly source: string;
  readonly variables: Map<string, SqlValue>;
}

/**
 * Joins the positive atoms of a body. An atom that binds none of the `needed` variables is only tested for. Undefined
 * if the types of the columns leave no match.
 */
export function joinAtoms(
  body: readonly PlanLiteral[],
  inputs: AtomTables,
  needed: ReadonlySet<string>,
): Joined | undefined {
  const atoms = inJoinOrder(body, inputs);
  const bound = new Map<string, SqlValue>();
  const clauses: string[] = [];
  let filters: string[] = [];
  for (const [index, atom] of atoms.entries()) {
    const input = inputs.get(atom) as SqlTable;
    const later = new Set(variablesIn(atoms.slice(index + 1).flatMap(({ terms }) => terms)));
    const fresh = variablesIn(atom.terms).filter((name) => !bound.has(name));
    const conditions = matchAtom(atom, columnsOf(input.types, `a${index}`), bound);
    if (!conditions) return undefined;
    const table = `${input.source} AS a${index}`;
    if (index === 0) {
      clauses.push(`FROM ${table}`);
      filters = conditions;
    } else if (fresh.some((name) => needed.has(name) || later.has(name))) {
      clauses.push(`JOIN ${table} ON ${all(conditions)}`);
    } else {
      clauses.push(`SEMI JOIN ${table} ON ${all(conditions)}`);
      for (const name of fresh) bound.delete(name);
    }
  }
  const list = [...bound.values()].map(({ sql }, at) => `${sql} AS v${at}`).join(", ") || "TRUE AS matched";
  const variables = new Map([...bound].map(([name, { type }], at) => [name, { sql: `v${at}`, type }]));
  const select = `SELECT ${broadcastHint(atoms.map((atom) => inputs.get(atom) as SqlTable))}${list}`;
  return { source: nested([select, ...clauses].join("\n") + where(filters)), variables };
}

/**
 * The conditions under which an atom's terms fit a row's cells, or undefined if they never do. It adds the atom's
 * other variables to `bound`, and narrows the types of those that it joins on.
 */
export function matchAtom(
  { terms }: AtomLiteral,
  cells: readonly SqlValue[],
  bound: Map<string, SqlValue>,
): string[] | undefined {
  const conditions: string[] = [];
  for (const [at, term] of terms.entries()) {
    const known = term.kind === "constant" ? constant(term.value) : bound.get(term.name);
    if (known && !mayBe(known.type, cells[at].type)) return undefined;
    if (known) conditions.push(same(known, cells[at]));
    if (term.kind === "constant") continue;
    bound.set(term.name, known ? assumed(known, restricted(cells[at].type, known.type)) : cells[at]);
  }
  return conditions;
}

/** Small tables are copied to every executor, so that the first atom's rows stay in their partitions. */
function broadcastHint(inputs: readonly SqlTable[]): string {
  const small = inputs.flatMap((input, at) => (at > 0 && isSmall(input) ? [`a${at}`] : []));
  if (inputs.length > 1 && !isSmall(inputs[1]) && isSmall(inputs[0])) small.push("a0");
  return small.length > 0 ? `/*+ BROADCAST(${small.join(", ")}) */ ` : "";
}

/** Spark joins in the order written, and knows nothing of the sizes of checkpoints. */
function inJoinOrder(body: readonly PlanLiteral[], inputs: AtomTables): AtomLiteral[] {
  const atoms = body.filter(isPositive);
  if (atoms.length <= 1) return atoms;
  const rows = (atom: AtomLiteral): number => inputs.get(atom)?.rows ?? 0;
  const sizes: Sizes = {
    rows,
    fanOut: (atom, keys) =>
      keys.length === 0 ? rows(atom) : rows(atom) ** (0.5 - keys.length / atom.terms.length / 2),
    setUpCost: () => 0,
    // Spark chooses its own method for each condition.
    sortCost: () => Number.POSITIVE_INFINITY,
    isVolatile: () => false,
    keepsResults: false,
    isOwnFunction: () => false,
  };
  const [driver] = atoms.filter((atom) => inputs.get(atom)?.isNew).concat(atoms.toSorted((a, b) => rows(a) - rows(b)));
  const { steps } = orderJoin({ body, driver }, sizes);
  return steps.flatMap(({ literals }) => literals.filter(isPositive));
}
