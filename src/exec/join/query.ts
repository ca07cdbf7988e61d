import { lowerQuery, type QueryRequest } from "../../lower/query.js";
import type { PlanLiteral } from "../../plan/plan.js";
import { isPositive } from "../../plan/terms.js";
import type { Rows } from "../../store/rows.js";
import type { Visitor } from "../codegen/sinks.js";
import { type Scope, stored } from "../scope.js";
import { liveCatalog } from "./catalog.js";
import { Join } from "./join.js";

export type { Visitor };

/** A body compiled like a rule, for callers that want its matches: explanations, time, and questions to the API. */
export class Query {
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
    private readonly options: Pick<QueryRequest, "cyclicSkolems"> = {},
  ) {}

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
    const scope = stored(this.scope);
    const { body, parameters, wanted, options } = this;
    const pipeline = lowerQuery({ body, parameters, wanted, ...options }, liveCatalog(scope));
    return new Join(pipeline, scope, { caller: this.current });
  }
}
