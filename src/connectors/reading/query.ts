import type { ParametricQuery } from "../../analysis/parametric-queries.js";
import type { CheckedProgram, Predicate } from "../../analysis/program.js";
import type { ExternalRule } from "../../analysis/rules.js";
import { holdsNull } from "../../core/value.js";
import type { Database } from "../../store/database.js";
import { TupleTable } from "../../store/tuple-table.js";
import type { QueryArguments } from "../connector.js";
import type { LoadContext } from "../requests.js";
import { loadAlone } from "./load.js";

const askedByDatabase = new WeakMap<Database, Map<ExternalRule, TupleTable>>();

export async function answerDemand(
  program: CheckedProgram,
  rule: ExternalRule,
  database: Database,
  context: LoadContext,
): Promise<void> {
  const { predicate, binding, positions } = rule.payload as ParametricQuery;
  const demand = database.find(rule.reads[0]);
  if (!demand || context.inputs?.has(predicate)) return;
  const askedByRule = askedByDatabase.get(database) ?? new Map<ExternalRule, TupleTable>();
  const asked = askedByRule.get(rule) ?? new TupleTable(demand.arity);
  askedByDatabase.set(database, askedByRule.set(rule, asked));

  const demands: QueryArguments[] = [];
  for (let row = 0; row < demand.count; row++) {
    const before = asked.count;
    asked.loadKey(demand, row);
    if (demand.isRetired(row) || asked.intern() < before) continue;
    const values = Array.from(asked.key, (id) => database.dictionary.decode(id));
    // A null equals only itself, so no row of a source can match it.
    if (!values.some(holdsNull)) demands.push(new Map(positions.map((position, at) => [position + 1, values[at]])));
  }
  if (demands.length === 0) return;
  await loadAlone(program.predicates.get(predicate) as Predicate, binding, database, context, demands);
}
