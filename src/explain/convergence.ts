// A sum or product in a recursion passes through many values. This finds the final ones, which explain each other.
import type { Stratum } from "../analysis/program.js";
import type { Atom } from "../analysis/rules.js";
import { Query } from "../exec/join/query.js";
import { termsOf } from "../plan/access.js";
import type { PlanRule } from "../plan/plan.js";
import { inputsOf, isPositive, nameOf, positive, variable, variablesIn } from "../plan/terms.js";
import type { Match, Matcher } from "./ranking/matcher.js";
import type { Fact } from "./ranking/merges.js";
import type { FinishedRun } from "./ranking/ranking.js";

export class Convergence {
  /** By predicate, the columns whose values converge. */
  private readonly columns: Map<string, readonly number[]> = new Map();
  private readonly groupQueries: Map<string, Query> = new Map();

  constructor(private readonly run: FinishedRun) {
    const { strata, rules } = run.program;
    const converges = (stratum: Stratum): boolean =>
      stratum.rules.some((id) =>
        rules[id].body.some((one) => one.kind === "aggregate" && ["msum", "mprod"].includes(one.aggregate)),
      );
    for (const stratum of strata.filter(converges)) {
      for (const [name, columns] of stratum.improvingColumns) this.columns.set(name, columns);
    }
  }

  /** Whether this is the value at which a converging total ended. */
  isFinal({ layers, row }: Fact): boolean {
    const { name } = layers.rows;
    return this.columns.has(name) && this.run.scope.relation(name).has(layers.idsOf(row));
  }

  /**
   * The match with final values in place of the outgrown ones that it computes with; rounding lets both give one result.
   * A value that is only tested stays, since the final one may rest on the outcome of that test.
   */
  withFinalValues({ rule, variables, atoms }: Matcher, match: Match): Match {
    const [ids, rows] = [Int32Array.from(match.ids), [...match.rows]];
    rule.body.filter(isPositive).forEach((atom, at) => {
      const { layers } = atoms[at];
      const columns = this.columns.get(atom.predicate);
      if (!columns || this.isFinal({ layers, row: rows[at] }) || !computesWith(rule, atom, columns)) return;
      const final = this.finalFactOf(atom.predicate, layers.idsOf(rows[at]), columns);
      if (!final) return;
      rows[at] = layers.find(final);
      for (const column of columns) ids[variables.indexOf(nameOf(atom.terms[column]) as string)] = final[column];
    });
    return { ...match, ids, rows };
  }

  /** The fact that took the place of an outgrown one, if only one can have. */
  private finalFactOf(predicate: string, ids: number[], columns: readonly number[]): Int32Array | undefined {
    const isKey = (_: unknown, column: number): boolean => !columns.includes(column);
    let query = this.groupQueries.get(predicate);
    if (!query) {
      const names = ids.map((_, column) => `C${column}`);
      query = new Query(
        this.run.scope,
        [positive({ predicate, terms: names.map(variable) })],
        names.filter(isKey),
        names,
      );
      this.groupQueries.set(predicate, query);
    }
    const found: Int32Array[] = [];
    query.run(Int32Array.from(ids.filter(isKey)), (fact) => found.push(fact.slice()) > 1);
    return found.length === 1 ? found[0] : undefined;
  }
}

function computesWith({ body, effects }: PlanRule, { terms }: Atom, columns: readonly number[]): boolean {
  const assignments = body.filter(({ kind }) => kind === "assignment");
  const used = variablesIn([...assignments.flatMap(inputsOf), ...effects.flatMap(termsOf)]);
  return columns.every((column) => used.includes(nameOf(terms[column]) ?? ""));
}
