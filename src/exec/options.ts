import type { ExternalRule } from "../analysis/rules.js";
import type { DateValue } from "../core/value.js";
import type { FunctionDefinition } from "../functions/definition.js";
import type { StratumAction } from "../ir/statements.js";
import type { PlanStratum } from "../plan/plan.js";
import type { Database } from "../store/database.js";
import type { Relation } from "../store/relation.js";
import type { Gate } from "./chase/gate.js";
import type { Nulls } from "./chase/nulls.js";
import type { Limits, Monitor } from "./monitor.js";
import type { Observer, Scope } from "./scope.js";
import type { Threading } from "./threads/helper-pool.js";

/** What an external rule needs to run joins of its own and to count towards the limits. */
export interface ExternalContext {
  readonly scope: Scope;
  readonly monitor: Monitor;
}

/** Performs the actions of one stratum. */
export interface Runner {
  readonly gates: ReadonlyMap<string, Pick<Gate, "hasWaiting" | "release">>;
  perform(action: StratumAction, monitor: Monitor): boolean;
}

/** Evaluates the strata whose facts hold on intervals. */
export interface TimeEvaluator {
  runnerFor(stratum: PlanStratum, engine: ExternalContext): Runner;
  watchShapes(relations: readonly Relation[], engine: ExternalContext): { sawNewShape(): boolean };
}

export interface EvaluationOptions extends Threading, Limits {
  readonly beforeStratum?: () => void;
  /** Told of the relations that a rule has just added to. */
  readonly afterWriting?: (relations: readonly Relation[]) => void;
  /** The functions of `@implement`, by name. */
  readonly functions?: ReadonlyMap<string, FunctionDefinition>;
  readonly startedAt?: DateValue;
  /** Adds an external rule's facts to the database. */
  readonly runExternal?: (rule: ExternalRule, database: Database, engine: ExternalContext) => Promise<void>;
  /** A plan with timed strata needs it. */
  readonly time?: TimeEvaluator;
  /** Those of an earlier evaluation that this one continues. */
  readonly nulls?: Nulls;
  readonly monitor?: Monitor;
  readonly observer?: Observer;
}

export type { Statistics } from "./statistics.js";
