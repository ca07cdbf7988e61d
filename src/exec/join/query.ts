import { orderJoin } from "../../plan/join-order.js";
import type { PlanLiteral } from "../../plan/plan.js";
import { isPositive, variable } from "../../plan/terms.js";
import type { Rows } from "../../store/rows.js";
import type { Source } from "../codegen/source.js";
import type { Scope } from "../scope.js";
import { Join, type JoinOptions, parameterAtom } from "./join.js";
import { liveSizes } from "./sizes.js";

/** Gets the ids of a match's results, in an array that the next match overwrites. True stops the query. */
export type Visitor = (results: Int32Array) => boolean | undefined;

/** A body compiled like a rule, for callers that want its matches: explanations, time, and questions to the API. */
export class Query {
  private readonly results: Int32Array;
  private readonly current: { visit: Visitor } = { visit: () => true };
  private join: Join | undefined;
  private sources: readonly Rows[] | undefined;
  private plannedRows: number = 0;

  /**
   * `parameters` are bound by the caller. Matches that differ only outside `wanted` may come once or several times,
   * unless `wanted` has every variable.
   */
  constructor(
    private readonly scope: Scope,
    private readonly body: readonly PlanLiteral[],
    private readonly parameters: readonly string[],
    private readonly wanted: readonly string[],
    private readonly options: JoinOptions = {},
  ) {
    this.results = new Int32Array(wanted.length);
  }

  /**
   * Visits the matches for `count` rows of parameters. True if the visitor stopped it. The visitor may add facts, but
   * must then not run another query over them.
   */
  run(args: Int32Array, visit: Visitor, count: number = 1): boolean {
    this.sources ??= this.body.filter(isPositive).map(({ predicate }) => this.scope.relation(predicate));
    let rows = 0;
    for (const source of this.sources) rows += source.count;
    if (!this.join || rows > 4 * this.plannedRows + 16) {
      this.join = this.compile();
      this.plannedRows = rows;
    }
    this.current.visit = visit;
    return this.join.run(args, 0, count);
  }

  private compile(): Join {
    const driver = parameterAtom(this.parameters);
    // A query with parameters is asked many times, so an index is worth building.
    const driverRows = this.parameters.length > 0 ? 10_000 : 1;
    const { steps } = orderJoin({ body: [driver, ...this.body], driver, driverRows }, liveSizes(this.scope));
    const emit = (source: Source): void => {
      const results = source.operand(this.results);
      source.add(source.writeKey(results, this.wanted.map(variable)));
      source.add(`if (${source.operand(this.current)}.visit(${results}) === true) return true;`);
    };
    return new Join(steps, { reads: this.wanted, countsMatches: false, emit }, this.scope, this.options);
  }
}
