import type { Span } from "../core/source.js";
import type { ScalarType } from "../core/value.js";
import type { ColumnName, QueryParameters } from "../syntax/ast.js";

/** A source or target as written: `"KIND option=value, …"`, then the outer and the inner name. */
export interface Endpoint {
  /** A connector's kind, or a source that the configuration defines. */
  readonly kind: string;
  /** Names are in lower case; values have lost their quotes, and `\t`, `\n` and `\r` are those characters. */
  readonly options: ReadonlyMap<string, string>;
  /** The further values of an option that may be repeated. */
  readonly repeats?: ReadonlyMap<string, readonly string[]>;
  readonly outer: string;
  /** A file, a table or a pattern; for `@qbind`, the query. */
  readonly inner: string;
  /** Absent for a source that the command line names. */
  readonly span?: Span;
}

export interface Binding extends Endpoint {
  readonly isQuery: boolean;
  readonly parameters?: QueryParameters;
}

/** A decimal with at most so many digits, and so many of them after the point. */
export type SizedDecimal = `decimal(${number},${number})`;

/** `any` keeps values as they are; `struct` is an element whose type is another model. */
export type ColumnType =
  | ScalarType
  | SizedDecimal
  | "any"
  | { readonly kind: "list" | "set"; readonly element: ColumnType }
  | { readonly kind: "struct"; readonly fields: readonly Column[] };

export interface Digits {
  readonly precision: number;
  readonly places: number;
}

export function digitsOf(type: ColumnType | undefined): Digits | undefined {
  if (typeof type !== "string" || !type.endsWith(")")) return undefined;
  const [precision, places] = type.slice("decimal(".length, -1).split(",").map(Number);
  return { precision, places };
}

/** `decimal` for `decimal(18,2)`, and any other type as it is. */
export function unsized<Type extends ColumnType>(type: Type): Exclude<Type, SizedDecimal> | "decimal" {
  return digitsOf(type) ? "decimal" : (type as Exclude<Type, SizedDecimal>);
}

/** Whether the values of a column are decimals, or have some inside them. */
export function holdsDecimals(type: ColumnType): boolean {
  if (typeof type === "string") return unsized(type) === "decimal";
  return type.kind === "struct" ? type.fields.some((field) => holdsDecimals(field.type)) : holdsDecimals(type.element);
}

export interface Column {
  readonly name: string;
  readonly type: ColumnType;
}

/** A column of a source that holds one end of an interval. */
export interface TimeColumn {
  /** `-infty` for a start and `infty` for an end. */
  readonly infinity: string;
  /** Whether the program's annotations say that its times are dates. */
  readonly holdsDates: boolean;
}

/** `Code` for `Code(ID)`, whose mark makes it a key in a graph database. */
export function withoutKeyMark(name: string): string {
  return name.replace(/\([st]?ID\)$/, "");
}

export interface Mapping {
  /** Absent where it was left empty: the mapping then only gives a type. */
  readonly name?: string;
  readonly type: ColumnType;
  /** Counted from 0. */
  readonly position: number;
  readonly span: Span;
  /** Where atoms and no `@mapping` gave the name: those after the first, which may have another letter case. */
  readonly otherMentions?: readonly ColumnName[];
}

/** The mappings of a whole row without those of some columns, and numbered as if those were not there. */
export function argumentMappings(ofRow: readonly Mapping[], taken: readonly number[]): Mapping[] {
  return ofRow
    .filter(({ position }) => !taken.includes(position))
    .map((mapping) => ({
      ...mapping,
      position: mapping.position - taken.filter((at) => at < mapping.position).length,
    }));
}

export interface Model {
  /** Inheritance is resolved. Empty when the model's width is not the predicate's, so that it casts nothing. */
  readonly columns: readonly Column[];
  /** The names as declared, which a description may use even then. */
  readonly declaredNames: readonly string[];
  readonly description?: string;
  readonly span: Span;
}

/** One `@post` directive. Columns count from 0 here. */
export type PostStep =
  | { readonly kind: "min" | "max"; readonly columns: readonly number[] }
  | { readonly kind: "argmin" | "argmax"; readonly column: number; readonly group: readonly number[] }
  | { readonly kind: "certain" | "unique" }
  | { readonly kind: "orderby"; readonly keys: readonly { readonly column: number; readonly descending: boolean }[] }
  | { readonly kind: "limit"; readonly count: number };

/** `@update` or `@delete`. */
export interface Change {
  readonly kind: "update" | "delete";
  readonly keys: readonly number[];
  readonly span: Span;
}

/** `@implement`: a function of the user's own. */
export interface Implementation {
  readonly name: string;
  readonly path: string;
  readonly exportName: string;
  readonly span: Span;
}

/** One `@explain`. */
export interface ExplainRequest {
  /** Absent for the console. */
  readonly target?: Endpoint;
  /** `predicates=`, in place of the outputs. */
  readonly predicates?: readonly string[];
  /** `chase=false`: the outputs hold stored chase rows, and those are explained. */
  readonly fromStoredRows: boolean;
  /** Whether a language model, if one is configured, adds its reports. */
  readonly reports: boolean;
  readonly span: Span;
}

/** What a program asks to have explained or stored. */
export interface ExplanationRequests {
  readonly explain: ExplainRequest[];
  /** The targets of `@chase`. */
  readonly chaseRows: Endpoint[];
  /** The files of `@saveChaseGraph`, with the kind `json`, whatever their format. */
  readonly chaseGraphs: Endpoint[];
}
