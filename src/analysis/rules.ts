import type { DecimalValue } from "../core/decimal.js";
import type { Span } from "../core/source.js";
import type { Value } from "../core/value.js";
import type { AggregateName } from "../functions/definition.js";
import type * as ast from "../syntax/ast.js";
import type { TimeOperator } from "./temporal/model.js";

/**
 * Each `_` has a name of its own here, and so has each expression that stood in an atom. Such made-up names contain
 * `#`, which a user's names cannot.
 */
export interface Variable {
  readonly kind: "variable";
  readonly name: string;
}

export interface Constant {
  readonly kind: "constant";
  readonly value: Value;
  /** On a double literal that is an operand: what it stands for when another operand is a decimal. */
  readonly decimal?: DecimalValue;
}

export type Term = Variable | Constant;

/** An expression with its names resolved. Aggregates and `explode` are literals of their own and never occur in one. */
export type Formula =
  | Term
  | { readonly kind: "list" | "set"; readonly args: readonly Formula[] }
  | { readonly kind: "unary"; readonly operator: ast.UnaryOperator; readonly args: readonly [Formula] }
  | { readonly kind: "binary"; readonly operator: ast.BinaryOperator; readonly args: readonly [Formula, Formula] }
  /** `name` is a `FunctionDefinition.name`, or the name of an `@implement`. */
  | { readonly kind: "call"; readonly name: string; readonly args: readonly Formula[] }
  | { readonly kind: "skolem"; readonly name: string; readonly args: readonly Formula[] };

export interface Atom {
  readonly predicate: string;
  readonly terms: readonly Term[];
}

export type AtomLiteral = Atom & {
  /** A variable of a `not` that occurs nowhere else in the rule means "no value at all". */
  readonly kind: "atom" | "not";
};

export interface AggregateLiteral {
  readonly kind: "aggregate";
  readonly variable: string;
  readonly aggregate: AggregateName;
  /** Absent for the counting aggregates. */
  readonly argument?: Formula;
  readonly contributors?: readonly Formula[];
}

/** A body literal. Their order is the user's and has no effect on the result. */
export type Literal =
  | AtomLiteral
  /** `X = e` with an `X` that something else binds becomes the condition `X == e`. */
  | { readonly kind: "condition"; readonly test: Formula }
  /** An atom binds `variable` too only where the expression stood in that atom; the two are then joined. */
  | { readonly kind: "assignment"; readonly variable: string; readonly formula: Formula }
  /** One match for each element of `formula`, which is the call of a function that `explodes`. */
  | { readonly kind: "explode"; readonly variable: string; readonly formula: Formula }
  | AggregateLiteral
  | { readonly kind: "dom" };

export type Conclusion =
  | { readonly kind: "atoms"; readonly atoms: readonly Atom[] }
  | { readonly kind: "equality"; readonly left: Term; readonly right: Term }
  | { readonly kind: "false" };

/** A rule that the engine evaluates. */
export interface Rule {
  /** Its index in `CheckedProgram.rules`. */
  readonly id: number;
  readonly span: Span;
  readonly annotations: readonly ast.Annotation[];
  readonly head: Conclusion;
  readonly body: readonly Literal[];
  /** Where each literal of `body` was written. */
  readonly literalSpans: readonly Span[];
  /** Head variables that stand for labelled nulls. */
  readonly existentials: readonly string[];
  /**
   * The user's variables that reach the head from the body, alone or inside an expression there. An aggregate or an
   * `explode` written in the head is here by its made-up name, and its arguments are not.
   */
  readonly frontier: readonly string[];
  /** Set on a rule that stands for temporal syntax. */
  readonly operator?: TimeOperator;
}

/** What a feature outside the engine computes from predicates: a SQL body, a graph function, a query. */
export interface ExternalRule {
  /** Names the handler in the runtime's table, such as `sql`. */
  readonly feature: "query" | "sql" | "graph" | "time";
  readonly span: Span;
  readonly reads: readonly string[];
  readonly writes: readonly string[];
  /** More facts read only ever add facts, so it may be part of a recursion and run again. */
  readonly monotone: boolean;
  /** Plain data that only the feature understands. */
  readonly payload: unknown;
  /** One line for `vadalog plan`. */
  readonly description: string;
}
