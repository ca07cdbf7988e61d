import type { Diagnostic } from "../core/diagnostic.js";
import type { ResolvedProgram } from "../syntax/ast.js";
import { checkImprovingSides, lowerAlternatives } from "./alternative-rules.js";
import { resolveModels } from "./annotations/model.js";
import { readAnnotations } from "./annotations/table.js";
import { sortBindings } from "./bindings.js";
import { analyseChase } from "./chase/classify.js";
import { checkColumns } from "./columns.js";
import { lowerConstraints } from "./constraints.js";
import { type AnalysisOptions, type Draft, startDraft } from "./draft.js";
import { checkExplanationRequests } from "./explanation-annotations.js";
import { lowerGraphRules, separateGraphQueries } from "./graph-rules.js";
import { placeNamedArguments } from "./named-atoms.js";
import { normaliseClauses } from "./normalise/clauses.js";
import { lowerParametricQueries } from "./parametric-queries.js";
import { declarePredicates } from "./predicates.js";
import { separatePrivatePredicates } from "./private-predicates.js";
import type { CheckedProgram } from "./program.js";
import { lowerSqlRules } from "./sql-rules.js";
import { stratify } from "./strata/stratify.js";
import { findTimedStrata, lowerTemporalRules } from "./temporal-rules.js";
import { placeTolerances } from "./tolerances.js";
import { findWarnings } from "./warnings/index.js";

type Pass = (draft: Draft) => void | Promise<void>;

const PASSES: readonly Pass[] = [
  separatePrivatePredicates,
  readAnnotations,
  resolveModels,
  sortBindings,
  placeNamedArguments,
  lowerAlternatives,
  lowerTemporalRules,
  declarePredicates,
  separateGraphQueries,
  lowerSqlRules,
  lowerGraphRules,
  checkColumns,
  normaliseClauses,
  lowerParametricQueries,
  checkExplanationRequests,
  stratify,
  checkImprovingSides,
  analyseChase,
  lowerConstraints,
  findTimedStrata,
  placeTolerances,
  findWarnings,
];

export interface Analysis {
  /** With errors this is a best effort, good for an editor and not for running. */
  readonly program: CheckedProgram;
  /** In the order of the text. */
  readonly diagnostics: Diagnostic[];
}

/** Checks a program without touching its data. Every pass runs, so that one call finds every error. */
export async function analyse(program: ResolvedProgram, options: AnalysisOptions = {}): Promise<Analysis> {
  const draft = startDraft(program, options);
  for (const pass of PASSES) await pass(draft);
  return { program: finish(draft), diagnostics: inTextOrder(draft) };
}

function finish(draft: Draft): CheckedProgram {
  const { predicates, facts, rules, strata, chase, executionMode, relaxedSafety, annotations } = draft;
  const outputs = [...draft.outputs];
  const implementations = [...draft.implementations.values()];
  return {
    predicates,
    facts,
    rules,
    strata,
    chase,
    outputs,
    implementations,
    executionMode,
    relaxedSafety,
    explanations: draft.explanations,
    annotations,
    constraints: draft.constraints,
    time: draft.time,
  };
}

function inTextOrder({ source, diagnostics }: Draft): Diagnostic[] {
  const ranks = new Map(source.files.map((file, rank) => [file, rank]));
  const rankOf = ({ span }: Diagnostic): number => (span && ranks.get(span.file)) ?? ranks.size;
  // The copies of a rule with alternatives repeat its mistakes.
  const keyOf = (one: Diagnostic): string => `${rankOf(one)} ${one.span?.start} ${one.span?.end} ${one.message}`;
  const distinct = new Map(diagnostics.map((diagnostic) => [keyOf(diagnostic), diagnostic]));
  return [...distinct.values()].sort((a, b) => rankOf(a) - rankOf(b) || (a.span?.start ?? 0) - (b.span?.start ?? 0));
}
