import { type Diagnostic, error, warning } from "../core/diagnostic.js";
import type { SourceFile, Span } from "../core/source.js";
import type * as ast from "../syntax/ast.js";
import type {
  Binding,
  Change,
  ExplanationRequests,
  Implementation,
  Mapping,
  Model,
  PostStep,
  TimeColumn,
} from "./declarations.js";
import type { ChaseAnalysis, Constraint, Stratum } from "./program.js";
import type { ExternalRule, Rule } from "./rules.js";
import type { TimeOperator, TimeSettings } from "./temporal/model.js";

export interface AnalysisOptions {
  /** Predicates that the caller prints, so that the program needs no `@output`. */
  readonly extraOutputs?: readonly string[];
  /** Predicates whose facts the caller gives. They count as defined. */
  readonly suppliedPredicates?: readonly string[];
  /** Whether `--facts-dir` has a file for a predicate, which is read if nothing defines it. */
  readonly hasFactFile?: (predicate: string) => boolean;
  /** Those of the supplied predicates whose facts hold on intervals. */
  readonly timedPredicates?: ReadonlySet<string>;
  /** Makes `@implement` an error. */
  readonly sandbox?: boolean;
}

/** A `Predicate` that the passes are still filling in. */
export interface PredicateDraft {
  readonly name: string;
  arity: number | undefined;
  span?: Span;
  input?: Span;
  /** Whether a fact, a rule, a source or the caller can give it facts. */
  defined: boolean;
  /** Whether facts reach it from outside the rules, so that any column may hold a null. */
  loaded: boolean;
  /** Every `@bind` and `@qbind`, before they are sorted into sources and targets. */
  readonly bindings: Binding[];
  /** The `@unbind` that drops them. */
  unbound?: Span;
  readonly sources: Binding[];
  readonly targets: Binding[];
  readonly mappings: Mapping[];
  model?: Model;
  readonly post: PostStep[];
  change?: Change;
  tolerance?: { readonly amount: number; readonly span: Span };
  readonly headVariables: (string | undefined)[];
  isHelper?: boolean;
  holdsViolations?: boolean;
  isPartOfBody?: boolean;
  /** For a helper of alternatives, the columns that get their values inside the brackets. */
  sideColumns?: readonly number[];
  shownNames?: readonly (string | undefined)[];
  namesFromSource?: boolean;
  readAs?: string;
  timeColumns?: ReadonlyMap<number, TimeColumn>;
}

/** A `@model` before its references to other models are followed. */
export interface ModelDeclaration {
  readonly parent?: string;
  readonly fields: readonly { readonly name: string; readonly type: string }[];
  readonly description?: string;
  readonly span: Span;
}

/** A column that an annotation names, which can be checked only once the arities are known. */
export interface ColumnReference {
  readonly predicate: string;
  /** Counted from 0. */
  readonly column: number;
  /** The number that the annotation gives to the first column. */
  readonly firstColumn: 0 | 1;
  readonly span: Span;
}

/** The program on its way from the syntax tree to a `CheckedProgram`. Each pass reads it and adds to it. */
export interface Draft {
  readonly source: ast.ResolvedProgram;
  readonly options: AnalysisOptions;
  readonly diagnostics: Diagnostic[];
  readonly annotations: readonly ast.Annotation[];
  /** The rules and facts still to be normalised. A feature's pass removes or rewrites those that are its own. */
  clauses: readonly Clause[];
  readonly predicates: Map<string, PredicateDraft>;
  /** By file, the names that its private predicates have in the program, where those are not the written ones. */
  readonly privateNames: Map<SourceFile, Map<string, string>>;
  readonly models: Map<string, ModelDeclaration>;
  readonly columnReferences: ColumnReference[];
  /** The library that each `@library` prefix stands for, both without their colon. */
  readonly libraries: Map<string, string>;
  readonly implementations: Map<string, Implementation>;
  readonly outputs: Set<string>;
  readonly facts: ast.FactBlock[];
  readonly rules: Rule[];
  readonly constraints: Constraint[];
  readonly externals: ExternalRule[];
  readonly explanations: ExplanationRequests;
  strata: readonly Stratum[];
  chase: ChaseAnalysis;
  executionMode: "streaming" | "distributed";
  relaxedSafety: boolean;
  time?: TimeSettings;
}

export type Clause = (ast.Rule & { readonly operator?: TimeOperator }) | ast.Fact | ast.FactBlock;

export function startDraft(source: ast.ResolvedProgram, options: AnalysisOptions): Draft {
  return {
    source,
    options,
    diagnostics: [],
    annotations: source.statements.filter((statement) => statement.kind === "annotation"),
    clauses: source.statements.filter((statement) => statement.kind !== "annotation"),
    predicates: new Map(),
    privateNames: new Map(),
    models: new Map(),
    columnReferences: [],
    libraries: new Map(),
    implementations: new Map(),
    outputs: new Set(),
    facts: [],
    rules: [],
    constraints: [],
    externals: [],
    explanations: { explain: [], chaseRows: [], chaseGraphs: [] },
    strata: [],
    chase: {
      programClass: "datalog",
      warded: true,
      reasons: [],
      cyclicRules: new Set(),
      endlessMakers: new Set(),
      harmfulJoins: new Map(),
    },
    executionMode: "streaming",
    relaxedSafety: false,
  };
}

/** What the program calls the predicate that is written `name` at this place. */
export function nameInFile({ privateNames }: Pick<Draft, "privateNames">, name: string, { file }: Span): string {
  return privateNames.get(file)?.get(name) ?? name;
}

/** The predicate of this name, which is added if this is its first mention. */
export function mentionPredicate(draft: Draft, name: string, span?: Span): PredicateDraft {
  let predicate = draft.predicates.get(name);
  if (!predicate) {
    predicate = {
      name,
      arity: undefined,
      span,
      defined: false,
      loaded: false,
      bindings: [],
      sources: [],
      targets: [],
      mappings: [],
      post: [],
      headVariables: [],
    };
    draft.predicates.set(name, predicate);
  }
  predicate.span ??= span;
  return predicate;
}

export function definePredicate(draft: Draft, name: string, span?: Span): PredicateDraft {
  const predicate = mentionPredicate(draft, name, span);
  if (!predicate.defined && span) predicate.span = span;
  predicate.defined = true;
  return predicate;
}

/** A new predicate that stands for some syntax, with primes after `title` if that is taken. */
export function addHelper(draft: Draft, title: string, span: Span): PredicateDraft {
  let name = title;
  while (draft.predicates.has(name)) name += "'";
  const helper = definePredicate(draft, name, span);
  helper.isHelper = true;
  return helper;
}

export function addRule(draft: Draft, rule: Omit<Rule, "id">): void {
  draft.rules.push({ id: draft.rules.length, ...rule });
}

export function reportError(draft: Draft, code: string, message: string, span: Span | undefined, hint: string): void {
  draft.diagnostics.push(error(code, message, { span, hint }));
}

export function reportWarning(draft: Draft, code: string, message: string, span: Span | undefined, hint: string): void {
  draft.diagnostics.push(warning(code, message, { span, hint }));
}
