import type { CheckedProgram } from "../analysis/program.js";
import { implementedNames } from "../analysis/types/program.js";
import { splitChains } from "./chains.js";
import { blankUnusedColumns } from "./columns.js";
import { planDeepening, planJoinsOnNulls } from "./deepening.js";
import { pushDemand } from "./demand.js";
import { noteLastUses } from "./lifetimes.js";
import { lower } from "./lower.js";
import { showsMadeNulls } from "./null-flow.js";
import type { Draft, Plan } from "./plan.js";
import { dropUnneededRules, neededRelations } from "./prune.js";
import { separateSelections } from "./selections.js";
import { planShards } from "./sharding.js";
import { linearise } from "./transitivity.js";

export interface PlanOptions {
  /** The predicates whose facts are read after the run. */
  readonly wanted: readonly string[];
  /** Predicates that get facts from outside the program's text and bindings. */
  readonly given?: readonly string[];
  /** Derive and keep every fact of every predicate, by the rules as they were written. */
  readonly keepAll?: boolean;
  /** The plan is for Spark. */
  readonly distributed?: boolean;
}

type Pass = (draft: Draft, program: CheckedProgram, options: PlanOptions) => Draft;

/** Gates count generations only in the local engine, and without time. */
const deepen: Pass = (draft, program, { distributed }) =>
  distributed || program.time ? planDeepening(draft, program.chase.harmfulJoins) : planJoinsOnNulls(draft, program);

const OPTIMISING_PASSES: readonly Pass[] = [
  dropUnneededRules,
  blankUnusedColumns,
  pushDemand,
  separateSelections,
  linearise,
  splitChains,
  deepen,
  planShards,
  noteLastUses,
];

/** The passes that rewrite rules know nothing of intervals. */
const TEMPORAL_PASSES: readonly Pass[] = [dropUnneededRules, deepen, planShards, noteLastUses];

const LITERAL_PASSES: readonly Pass[] = [deepen, planShards];

export function buildPlan(program: CheckedProgram, options: PlanOptions): Plan {
  const wanted = new Set(options.keepAll ? [...program.predicates.keys(), ...options.wanted] : options.wanted);
  let draft = lower(program, wanted, options.given ?? []);
  const optimising = program.time ? TEMPORAL_PASSES : OPTIMISING_PASSES;
  for (const pass of options.keepAll ? LITERAL_PASSES : optimising) draft = pass(draft, program, options);
  return {
    ...draft,
    needed: neededRelations(draft),
    origins: program.rules,
    implemented: implementedNames(program),
    showsMadeNulls: showsMadeNulls(draft),
  };
}
