import type { AtomLiteral } from "../../analysis/rules.js";
import type { EvaluationFault } from "../../functions/definition.js";
import { orderJoin } from "../../plan/join-order.js";
import { lastReads, type Step } from "../../plan/join-steps.js";
import type { PlanLiteral } from "../../plan/plan.js";
import { boundBy, distinct, inputsOf, isPositive, variable, variablesIn } from "../../plan/terms.js";
import type { Relation } from "../../store/relation.js";
import type { RowIndex } from "../../store/row-index.js";
import { TupleTable } from "../../store/tuple-table.js";
import type { Fallback, FormulaStep } from "../codegen/formulas.js";
import { type Ending, emitLoops } from "../codegen/loops.js";
import { type Kernel, Source } from "../codegen/source.js";
import { expressionError } from "../faults.js";
import type { Scope } from "../scope.js";
import { Expression } from "./expression.js";
import { liveSizes } from "./sizes.js";

// Short calls let V8 swap in the optimised loop early, and keep the list of failures small.
const CHUNK_ROWS = 4096;

export interface JoinOptions {
  readonly volatileDriver?: Relation;
  /** The Skolem functions that make endless nulls. */
  readonly cyclicSkolems?: readonly string[];
}

/** The values for which a step's expression failed. */
interface Failures {
  readonly step: number;
  readonly expression: Expression;
  readonly variables: readonly string[];
  readonly rows: TupleTable;
  /** Matches the literals that were still to come and do not need the failed result. */
  rest?: Join;
}

/** An atom over rows that the caller supplies, to drive a join from values that are already known. */
export function parameterAtom(variables: readonly string[]): AtomLiteral {
  return { kind: "atom", predicate: "parameters#", terms: variables.map(variable) };
}

/** Ordered steps, compiled to nested loops. */
export class Join {
  private readonly kernel: Kernel;
  private readonly operands: readonly unknown[];
  private readonly indexes: readonly RowIndex[];
  private readonly failures: Failures[] = [];
  private carried: readonly string[][] | undefined;

  constructor(
    private readonly steps: readonly Step[],
    ending: Ending,
    private readonly scope: Scope,
    private readonly options: JoinOptions = {},
  ) {
    const source = new Source(scope);
    const { volatileDriver } = options;
    emitLoops(source, { steps, ending, volatileDriver, fallback: (step) => this.fallback(source, step) });
    this.kernel = source.compile();
    this.operands = source.operands;
    this.indexes = [...source.indexes];
  }

  /** Runs for some rows of the first step's atom. True if the ending stopped it. */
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
      const stopped = this.kernel(this.operands, rows, start, Math.min(start + CHUNK_ROWS, to));
      for (const failures of this.failures) if (failures.rows.count > 0) this.judge(failures);
      if (stopped) return true;
    }
    return false;
  }

  private fallback(source: Source, step: number): Fallback {
    const expression = new Expression(
      (this.steps[step] as FormulaStep).formula,
      this.scope,
      this.options.cyclicSkolems,
    );
    this.carried ??= carriedPast(this.steps);
    const variables = distinct([...expression.variables, ...this.carried[step]]);
    const rows = new TupleTable(variables.length);
    this.failures.push({ step, expression, variables, rows });
    const name = source.operand(rows);
    return { expression, noteFailure: `${source.writeKey(`${name}.key`, variables.map(variable))} ${name}.intern();` };
  }

  /** A failure is an error only for a match that passes everything which does not depend on the failed result. */
  private judge(failures: Failures): void {
    failures.rest ??= this.joinRest(failures);
    failures.rest.run(failures.rows.data, 0, failures.rows.count);
    failures.rows.clear();
  }

  private joinRest({ step, expression, variables }: Failures): Join {
    const driver = parameterAtom(variables);
    const later = this.steps.slice(step + 1).flatMap(({ literals }) => literals);
    const body = independent([driver, ...later], new Set(this.steps.flatMap(({ binds }) => binds)));
    const { kind } = this.steps[step];
    const errorOf = (): Error => {
      if (kind === "test") expression.test();
      else expression.value();
      return expressionError(expression.fault as EvaluationFault, expression.bindings());
    };
    const emit = (source: Source): void => {
      source.add(source.writeKey(`${source.operand(expression)}.args`, expression.variables.map(variable)));
      source.add(`throw ${source.operand(errorOf)}();`);
    };
    const { steps } = orderJoin({ body, driver, driverRows: CHUNK_ROWS }, liveSizes(this.scope));
    return new Join(steps, { reads: expression.variables, countsMatches: false, emit }, this.scope);
  }
}

/** For each step, the variables that an earlier step binds and a later one reads. */
function carriedPast(steps: readonly Step[]): string[][] {
  const lastRead = lastReads(steps);
  let live: string[] = [];
  return steps.map((step, at) => {
    const carried = live.filter((name) => (lastRead.get(name) ?? 0) > at);
    live = [...carried, ...step.binds];
    return carried;
  });
}

/** The literals that can still be evaluated, when some of the `bindable` variables have lost their source. */
function independent(literals: readonly PlanLiteral[], bindable: ReadonlySet<string>): PlanLiteral[] {
  const kept = new Set<PlanLiteral>(literals.filter(isPositive));
  for (let known = -1; known < kept.size; ) {
    known = kept.size;
    const bound = boundBy([...kept]);
    for (const literal of literals) {
      if (variablesIn(inputsOf(literal)).every((name) => bound.has(name) || !bindable.has(name))) kept.add(literal);
    }
  }
  return [...kept];
}
