import type { EvaluationFault } from "../../functions/definition.js";
import type { Pipeline } from "../../ir/operators.js";
import { lowerQuery, type QueryRequest, queryAfterFailure } from "../../lower/query.js";
import { TupleTable } from "../../store/tuple-table.js";
import { emitPipeline } from "../codegen/operators.js";
import type { Receivers } from "../codegen/sinks.js";
import { type Kernel, KernelSource } from "../codegen/source.js";
import type { VariableCode } from "../codegen/variables.js";
import { expressionError } from "../faults.js";
import type { StoredScope } from "../scope.js";
import { liveCatalog } from "./catalog.js";
import type { Evaluator } from "./evaluator.js";

// Short calls let V8 swap in the optimised loop early, and keep the list of failures small.
const CHUNK_ROWS = 4096;

/** The values for which a step's expression failed. */
interface Failures {
  readonly step: number;
  readonly evaluator: Evaluator;
  readonly query: QueryRequest;
  readonly rows: TupleTable;
  join?: Join;
}

/** A pipeline, compiled. */
export class Join {
  /** How many matches have reached its sinks. */
  matches: number = 0;
  private readonly kernel: Kernel;
  private readonly operands: readonly unknown[];
  private readonly indexes: readonly { refresh(): void }[];
  private readonly failures: Failures[] = [];

  constructor(
    private readonly pipeline: Pipeline,
    private readonly scope: StoredScope,
    receivers: Receivers,
  ) {
    scope.observer?.compiled(pipeline);
    const source = new KernelSource<VariableCode>(scope);
    emitPipeline(source, pipeline, receivers, (step, evaluator) => {
      const query = queryAfterFailure(pipeline.steps, step, evaluator.variables);
      const rows = new TupleTable(query.parameters.length);
      this.failures.push({ step, evaluator, query, rows });
      return { variables: query.parameters, rows };
    });
    this.kernel = source.compile();
    this.operands = source.operands;
    this.indexes = [...source.indexes];
  }

  /** Runs for some rows of the scanned atom. True if a visitor stopped it. */
  run(rows: Int32Array, from: number, to: number): boolean {
    this.refresh();
    return this.runAsIs(rows, from, to);
  }

  refresh(): void {
    for (const index of this.indexes) index.refresh();
  }

  /** Runs with the indexes as they were last refreshed. */
  runAsIs(rows: Int32Array, from: number, to: number): boolean {
    for (let start = from; start < to; start += CHUNK_ROWS) {
      const matches = this.kernel(this.operands, rows, start, Math.min(start + CHUNK_ROWS, to));
      for (const failures of this.failures) if (failures.rows.count > 0) this.judge(failures);
      if (matches < 0) return true;
      this.matches += matches;
    }
    return false;
  }

  /** Throws the error of the first failure that the rest of the body does not excuse. */
  private judge(failures: Failures): void {
    const { step, evaluator, query, rows } = failures;
    const scope = { ...this.scope, observer: undefined };
    const visit = (ids: Int32Array): never => {
      for (const [at, id] of ids.entries()) evaluator.args[at] = scope.dictionary.decode(id);
      if (this.pipeline.steps[step].kind === "test") evaluator.test();
      else evaluator.value();
      throw expressionError(evaluator.fault as EvaluationFault, evaluator.bindings());
    };
    failures.join ??= new Join(lowerQuery(query, liveCatalog(scope)), scope, { caller: { visit } });
    failures.join.run(rows.data, 0, rows.count);
    rows.clear();
  }
}
