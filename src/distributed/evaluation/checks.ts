import { ExitCode, failure, type VadalogError } from "../../core/diagnostic.js";
import { formatValue } from "../../core/literal.js";
import type { Value } from "../../core/value.js";
import { wrongWay } from "../../exec/aggregates/ledger.js";
import { Engine } from "../../exec/engine.js";
import { type Bindings, blameRule, expressionError } from "../../exec/faults.js";
import { Evaluator } from "../../exec/join/evaluator.js";
import { type AggregateName, EvaluationFault } from "../../functions/definition.js";
import { aggregateNamed } from "../../functions/table.js";
import { isMadeUp } from "../../plan/terms.js";
import { Database } from "../../store/database.js";
import { fetchAll } from "../cluster.js";
import { Decoder } from "../sql/decoder.js";
import type { FallibleStep, Matches } from "../sql/matches.js";
import { nested, unionAll } from "../sql/text.js";
import type { SparkDatabase } from "./database.js";

// Spark only finds a match that fails. The local engine then evaluates that one match, and so words the error.

/** Matches that must not exist, and the error to make of one. */
export interface MatchCheck {
  readonly matches: Matches;
  readonly condition: string;
  readonly error: (bindings: Bindings, database: Database) => unknown;
}

export function failureChecks(all: readonly Matches[], { plan }: SparkDatabase): MatchCheck[] {
  return all.flatMap((matches) =>
    matches.fallibleSteps.map(
      (step): MatchCheck => ({
        matches,
        condition: step.failed,
        error: (bindings, database) => explain(step, bindings, new Engine(plan, database)),
      }),
    ),
  );
}

/** Throws the error of a check that finds a match. */
export async function runChecks(checks: readonly MatchCheck[], { cluster, plan }: SparkDatabase): Promise<void> {
  if (checks.length === 0) return;
  const queries = checks.map(({ matches, condition }, at) => matches.witnesses(at, condition));
  const [witness] = await fetchAll(cluster, `SELECT * FROM ${nested(unionAll(queries))} AS witness LIMIT 1`);
  if (!witness) return;
  const { matches, error } = checks[Number(witness[0])];
  const database = new Database();
  const decoder = new Decoder(database.dictionary);
  const items = (witness[1] as string).split(",");
  const bindings = [...matches.variables.keys()].flatMap((name, at) =>
    items[at] === "" ? [] : [[name, decoder.item(items[at])] as const],
  );
  throw blameRule(error(new Map(bindings), database), plan.origins[matches.rule.origin].span);
}

function explain({ formula, use }: FallibleStep, bindings: Bindings, { scope }: Engine): unknown {
  const expression = new Evaluator(formula, scope);
  for (const [at, name] of expression.variables.entries()) expression.args[at] = bindings.get(name) as Value;
  const result = use === "test" ? expression.test() : expression.value();
  if (expression.fault) return expressionError(expression.fault, expression.bindings());
  if (use === "test" || use === "value") {
    const named = [...expression.bindings()].filter(([name]) => !isMadeUp(name));
    return inexact(
      "an expression of this rule",
      named.map(([name, value]) => `${name} = ${formatValue(value)}`),
    );
  }
  const value = result as Value;
  return faultOfTotal(use, [value]) ?? wrongWay(aggregateNamed(use), value);
}

/** Why an aggregate has no result for these values, if it has none. */
export function faultOfTotal(aggregate: AggregateName, values: readonly Value[]): EvaluationFault | undefined {
  const accumulator = aggregateNamed(aggregate).start();
  try {
    for (const value of values) accumulator.add(value);
    accumulator.result();
    return undefined;
  } catch (thrown) {
    if (thrown instanceof EvaluationFault) return thrown;
    throw thrown;
  }
}

/** For the few values where SQL cannot vouch for the result that a local run gives. */
export function inexact(what: string, values: readonly string[]): VadalogError {
  return failure(ExitCode.reasoning, "inexact-on-spark", `Spark cannot compute ${what} exactly`, {
    notes: values.length > 0 ? [`with ${values.join(", ")}`] : [],
    hint: "--mode streaming can",
  });
}
