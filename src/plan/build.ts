// From a checked program to its plan, through the list of passes. Each pass decides stratum by stratum.

import type { CheckedProgram } from "../analysis/program.js";
import type { Atom } from "../analysis/rules.js";
import { implementedNames } from "../analysis/types/program.js";
import { splitChains } from "./chains.js";
import { blankUnusedColumns } from "./columns.js";
import { planDeepening } from "./deepening.js";
import { pushDemand } from "./demand.js";
import { noteLastUses } from "./lifetimes.js";
import { lower } from "./lower.js";
import { showsMadeNulls } from "./null-flow.js";
import { planJoinsOnNulls } from "./null-joins.js";
import type { Draft, Plan } from "./plan.js";
import { dropUnneededRules, neededRelations } from "./prune.js";
import { separateSelections } from "./selections.js";
import { planShards } from "./sharding.js";
import { linearise } from "./transitivity.js";

/** What is read after a run. */
export interface Goals {
  /** The predicates of which every fact is read. */
  readonly wanted: readonly string[];
  /** Predicates that explanations show. Of these, only the facts that some derivation of a goal can use must be there. */
  readonly premises?: readonly string[];
  /** A pattern over one of the `premises`. The facts that fit it are read too. */
  readonly asked?: Atom;
  /** Any predicate may be read that the plan does not call `partial`, so no rule is dropped and nothing is freed. */
  readonly keepsRelations?: boolean;
}

export interface PlanOptions extends Goals {
  /** Predicates that get facts from outside the program's text and bindings. */
  readonly given?: readonly string[];
  /** Derive and keep every fact of every predicate, by the rules as they were written. */
  readonly keepAll?: boolean;
  /** The plan is for Spark. */
  readonly distributed?: boolean;
}

type Pass = (draft: Draft, program: CheckedProgram, options: PlanOptions) => Draft;

const demand: Pass = (draft, _, { wanted, asked }) => pushDemand(draft, wanted, asked);

/** Spark's gates count no generations. */
const deepen: Pass = (draft, program, { distributed }) =>
  distributed ? planDeepening(draft, program.chase.harmfulJoins) : planJoinsOnNulls(draft, program);

const keepEveryRelation: Pass = (draft, { predicates }) => ({
  ...draft,
  wanted: new Set([...draft.wanted, ...predicates.keys()]),
});

const REWRITES: readonly Pass[] = [blankUnusedColumns, demand, separateSelections, linearise, splitChains];

function passesFor({ keepAll, keepsRelations }: PlanOptions): readonly Pass[] {
  if (keepAll || keepsRelations) return [...(keepAll ? [] : REWRITES), keepEveryRelation, deepen, planShards];
  return [dropUnneededRules, ...REWRITES, deepen, planShards, noteLastUses];
}

export function buildPlan(program: CheckedProgram, options: PlanOptions): Plan {
  const { premises = [], given = [] } = options;
  const wanted = [...options.wanted, ...program.constraints.map(({ matches }) => matches.predicate)];
  let draft = lower(program, new Set([...premises, ...wanted]), given);
  for (const pass of passesFor(options)) draft = pass(draft, program, { ...options, wanted });
  return {
    ...draft,
    needed: neededRelations(draft),
    origins: program.rules,
    implemented: implementedNames(program),
    showsMadeNulls: showsMadeNulls(draft),
  };
}
