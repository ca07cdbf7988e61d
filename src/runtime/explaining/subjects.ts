import type { ExplainRequest } from "../../analysis/declarations.js";
import { holdsChaseRows } from "../../analysis/explanation-annotations.js";
import type { CheckedProgram, Predicate } from "../../analysis/program.js";
import { suggest } from "../../analysis/wording.js";
import { cellText } from "../../connectors/cells.js";
import { ExitCode, failure, warning } from "../../core/diagnostic.js";
import { isNull, type Value } from "../../core/value.js";
import { CHASE_COLUMNS, storedStepsOf } from "../../explain/chase-rows.js";
import type { Derivations } from "../../explain/derivations.js";
import type { Step } from "../../explain/index.js";
import { StoredDerivations } from "../../explain/stored.js";
import { outputTable } from "../../output/output-table.js";
import { valuesOfRow } from "../../output/row-values.js";
import type { Database } from "../../store/database.js";
import type { Host } from "../host.js";

/** What one `@explain` is about: for each predicate, the steps of its facts in the order of the output. */
export interface Subjects {
  readonly steps: readonly Step[];
  readonly roots: ReadonlyMap<string, readonly number[]>;
  /** The outputs that it speaks for on the console, and that are not printed besides. */
  readonly replaces: readonly string[];
}

/** A predicate's facts as `@post` leaves them, but as the rules saw them: without the casts of a `@model`. */
export function deriveAll(predicate: Predicate, database: Database, derivations: Derivations, at?: Value): number[] {
  const { arity, count, data } = outputTable({ ...predicate, model: undefined }, database, "printed", at).rows;
  const roots = new Array<number>(count);
  for (let row = 0; row < count; row++) {
    const ids = new Array<number>(arity);
    for (let column = 0; column < arity; column++) ids[column] = data[row * arity + column];
    roots[row] = derivations.derive(predicate.name, ids, at);
  }
  return roots;
}

export function derivedSubjects(
  request: ExplainRequest,
  program: CheckedProgram,
  database: Database,
  derivations: Derivations,
  at: Value | undefined,
): Subjects {
  const names = request.predicates ?? program.outputs;
  const roots = new Map(
    names.map((name) => [name, deriveAll(program.predicates.get(name) as Predicate, database, derivations, at)]),
  );
  return { steps: derivations.steps, roots, replaces: request.target ? [] : names };
}

export function storedSubjects(
  request: ExplainRequest,
  program: CheckedProgram,
  database: Database,
  host: Host,
): Subjects {
  const suppliers = program.outputs.filter((name) => holdsChaseRows(program.predicates.get(name)?.arity));
  const stored = new StoredDerivations(
    storedStepsOf(suppliers.flatMap((name) => chaseRowsIn(name, database, request))),
    program,
  );
  const roots = new Map((request.predicates ?? stored.predicates()).map((name) => [name, stored.factsOf(name)]));
  for (const [name, facts] of roots) {
    if (facts.length > 0) continue;
    const hint = suggest(name, stored.predicates(), "@chase stores the facts that rules derive, and their premises");
    host.warn(warning("not-in-chase", `the chase rows have no fact of ${name}`, { span: request.span, hint }));
  }
  return { steps: stored.steps, roots, replaces: suppliers };
}

function chaseRowsIn(predicate: string, database: Database, { span }: ExplainRequest): string[][] {
  const relation = database.find(predicate);
  if (!relation || relation.count === 0) return [];
  if (!holdsChaseRows(relation.arity)) {
    const message = `${predicate} does not hold chase rows: they have the columns ${CHASE_COLUMNS.join(", ")}`;
    throw failure(ExitCode.data, "no-chase-rows", message, { span });
  }
  const rows = Array.from({ length: relation.count }, (_, row) =>
    valuesOfRow(relation, row, database.dictionary).map((value) => (isNull(value) ? "" : cellText(value))),
  );
  // A header that was read as a row is no step.
  return rows.filter(([fact, left]) => fact !== "" && (fact !== CHASE_COLUMNS[0] || left !== CHASE_COLUMNS[1]));
}
