import type { GraphQuery } from "../analysis/graph-rules.js";
import type { CheckedProgram } from "../analysis/program.js";
import type { ExternalRule } from "../analysis/rules.js";
import type { SqlQuery } from "../analysis/sql/query.js";
import type { LoadContext } from "../connectors/index.js";
import type { Span } from "../core/source.js";
import type { Monitor } from "../exec/monitor.js";
import type { Database } from "../store/database.js";
import type { TemporalEvaluator } from "../temporal/evaluator.js";

export interface ExternalContext {
  readonly program: CheckedProgram;
  readonly sources: LoadContext;
  /** With it, a SQL body or a graph function counts towards the limits and the statistics, as a rule does. */
  readonly monitor?: Monitor;
  readonly time?: TemporalEvaluator;
  readonly threads?: number;
  readonly maxMemoryBytes?: number;
}

type ExternalHandler = (rule: ExternalRule, database: Database, context: ExternalContext) => Promise<void>;

/** Who evaluates each `ExternalRule.feature`. A handler imports its feature only when a program uses it. */
const HANDLERS: Readonly<Record<ExternalRule["feature"], ExternalHandler>> = {
  query: async (rule, database, { sources }) =>
    (await import("../connectors/index.js")).runQuery(rule, database, sources),

  sql: async (rule, database, { program, sources, monitor, maxMemoryBytes }) => {
    const id = ruleIdOf(rule, program);
    monitor?.enter(id, []);
    const { runSqlQuery } = await import("../sql/run.js");
    await runSqlQuery(rule.payload as SqlQuery, rule.writes[0], {
      program,
      database,
      maxMemoryBytes,
      warn: sources.warn,
      filling: (target) => {
        monitor?.leave();
        monitor?.enter(id, [target]);
      },
    });
    monitor?.leave();
  },

  time: async (rule, _database, { time }) => time?.convert(rule),

  graph: async (rule, database, { program, monitor }) => {
    const { runGraphFunction } = await import("../graph/run.js");
    const call = { ...(rule.payload as GraphQuery), span: rule.span };
    const edges = database.find(rule.reads[0]) ?? { arity: 2, count: 0, data: new Int32Array(0) };
    const target = database.relation(rule.writes[0], call.headArity);
    monitor?.enter(ruleIdOf(rule, program), [target]);
    runGraphFunction(call, edges, database.dictionary, target);
    monitor?.leave();
  },
};

/** Where each rule was written, by its id. The external rules follow the others. */
export function ruleSpansOf(program: CheckedProgram): Span[] {
  return [...program.rules, ...externalsOf(program)].map((rule) => rule.span);
}

function ruleIdOf(rule: ExternalRule, program: CheckedProgram): number {
  return program.rules.length + externalsOf(program).findIndex(({ span }) => span === rule.span);
}

function externalsOf({ strata }: CheckedProgram): ExternalRule[] {
  return strata.flatMap((stratum) => stratum.externals);
}

export function runExternal(rule: ExternalRule, database: Database, context: ExternalContext): Promise<void> {
  return HANDLERS[rule.feature](rule, database, context);
}
