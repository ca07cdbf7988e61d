import type { SourceFile, Span } from "../core/source.js";
import type { Value } from "../core/value.js";

interface Node<Kind extends string> {
  readonly kind: Kind;
  readonly span: Span;
}

export type UnaryOperator = "-" | "!";
export type ArithmeticOperator = "*" | "/" | "+" | "-" | "|" | "&";
/** `<>` is read as `!=`. */
export type ComparisonOperator = "<" | "<=" | ">" | ">=" | "==" | "!=" | "in" | "!in";
export type BinaryOperator = ArithmeticOperator | ComparisonOperator | "&&" | "||";

export type Expression =
  /** A scalar literal, with its minus sign if it has one, or the value that a parameter stood for. */
  | (Node<"constant"> & { readonly value: Value })
  /** `X`, `_` or `_note`. */
  | (Node<"variable"> & { readonly name: string })
  /** `${name}`. The module resolver replaces each one. */
  | (Node<"parameter"> & { readonly name: string })
  /** A bare lower-case name: a null's name in an expected file, and a mistake in a program. */
  | (Node<"word"> & { readonly name: string })
  | (Node<"list" | "set"> & { readonly items: readonly Expression[] })
  | (Node<"unary"> & { readonly operator: UnaryOperator; readonly operand: Expression })
  | (Node<"binary"> & { readonly operator: BinaryOperator; readonly left: Expression; readonly right: Expression })
  /** A function or aggregate. `name` keeps its prefix, as in `math:sqrt`; `contributors` is the `<X,Y>` argument. */
  | (Node<"call"> & {
      readonly name: string;
      readonly args: readonly Expression[];
      readonly contributors?: readonly Expression[];
    })
  | (Node<"skolem"> & { readonly name: string; readonly args: readonly Expression[] });

export type Call = Extract<Expression, { readonly kind: "call" }>;

/** The `name` of `p{name: N}`. For a lone variable, as in `p{Name}`, it has that variable's span. */
export interface ColumnName {
  readonly name: string;
  readonly span: Span;
}

export interface Atom extends Node<"atom"> {
  readonly predicate: string;
  readonly args: readonly Expression[];
  /** In an atom with braces, the column of each argument. Analysis puts the arguments in their positions. */
  readonly names?: readonly ColumnName[];
  /** `@[9,17)` after a fact or head. */
  readonly interval?: Interval;
  /** The arguments of `@temporalAtom(Start,End,Left,Right)` after the atom. */
  readonly intervalParts?: readonly Expression[];
}

export type TimeBound = Expression | (Node<"infinity"> & { readonly negative: boolean }) | Duration;

/** `#P1M`; `iso` is the text after the `#`. */
export interface Duration extends Node<"duration"> {
  readonly iso: string;
}

export interface Interval extends Node<"interval"> {
  readonly start: TimeBound;
  readonly end: TimeBound;
  readonly startClosed: boolean;
  readonly endClosed: boolean;
}

/** An atom under any number of temporal operators. */
export type TemporalFormula =
  | Atom
  /** `<->`, `[-]`, `<+>`, `[+]` and `(s)`. */
  | (Node<"oncePast" | "alwaysPast" | "onceFuture" | "alwaysFuture" | "during"> & {
      readonly interval: Interval;
      readonly operand: TemporalFormula;
    })
  | (Node<"since" | "until"> & {
      readonly interval: Interval;
      readonly left: TemporalFormula;
      readonly right: TemporalFormula;
    })
  | (Node<"closure"> & { readonly operand: TemporalFormula })
  /** `/\ 1 months p` and `\/ 1 months p`. */
  | (Node<"someOfUnit" | "allOfUnit"> & {
      readonly count: number;
      readonly unit: string;
      readonly operand: TemporalFormula;
    });

export type BodyItem =
  /** A lone `name(…)` is read as an atom; analysis decides whether it is a function after all. */
  | (Node<"literal"> & { readonly negated: boolean; readonly formula: TemporalFormula })
  | (Node<"condition"> & { readonly test: Expression })
  /** `left = right`, which assigns or compares. */
  | (Node<"equation"> & { readonly left: Expression; readonly right: Expression })
  | Node<"dom">
  | Alternatives;

/** `(a, b ; c)`, or a whole body with `;` in it. Brackets around items without a `;` have one side. */
export interface Alternatives extends Node<"alternatives"> {
  readonly sides: readonly Items[];
}

export interface Items extends Node<"items"> {
  readonly items: readonly BodyItem[];
}

/** The values of the `${name}` references in a query's text, filled in by the module resolver. */
export type QueryParameters = ReadonlyMap<string, Value>;

export type Body =
  | Items
  | (Node<"sql"> & { readonly query: string; readonly parameters?: QueryParameters })
  /** `#TC(edge,"options")`: `name` has no `#`, and a predicate argument is a `word`. */
  | (Node<"graph"> & {
      readonly name: string;
      readonly args: readonly Expression[];
      readonly parameters?: QueryParameters;
    });

export type Head =
  | (Node<"atoms"> & { readonly atoms: readonly Atom[] })
  | (Node<"equality"> & { readonly left: Expression; readonly right: Expression })
  | Node<"false">;

export interface Annotation extends Node<"annotation"> {
  /** Without the `@`. */
  readonly name: string;
  readonly args: readonly Expression[];
  /** Set on a `@qbind`, whose query keeps its `${…}` references. */
  readonly parameters?: QueryParameters;
}

/** The span of a rule or fact runs from its head to its full stop, and leaves its annotations out. */
export interface Rule extends Node<"rule"> {
  readonly annotations: readonly Annotation[];
  readonly head: Head;
  readonly body: Body;
}

export interface Fact extends Node<"fact"> {
  readonly annotations: readonly Annotation[];
  readonly atom: Atom;
}

/** Plain ground facts of one predicate and arity, without a tree for each. `span` is that of the first. */
export interface FactBlock extends Node<"facts"> {
  readonly predicate: string;
  readonly arity: number;
  /** The facts' values, one fact after another. `integers` lie from 0 to 999,999,999. */
  readonly values: readonly Value[] | { readonly integers: Int32Array };
  /** Where each fact starts in `span.file`. */
  readonly offsets: readonly number[] | Int32Array;
}

/** A block that facts are still being added to. */
export interface OpenBlock extends FactBlock {
  readonly values: Value[];
  readonly offsets: number[];
}

export type Statement = Annotation | Rule | Fact | FactBlock;

/** A statement as it stands in the text, where each fact has a node of its own. */
export type WrittenStatement = Annotation | Rule | Fact;

/** One whole program: includes expanded, parameters replaced by their values. */
export interface ResolvedProgram {
  readonly files: readonly SourceFile[];
  readonly statements: readonly Statement[];
  readonly parameters: ReadonlyMap<string, Value>;
  /** What `@module` calls each file that has one. */
  readonly moduleNames?: ReadonlyMap<SourceFile, string>;
}
