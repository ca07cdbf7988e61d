import { ExitCode, failure } from "../core/diagnostic.js";
import { kindOf, type Value as PlainValue } from "../core/value.js";
import type { Decimal } from "../functions/decimal-class.js";
import { EvaluationFault } from "../functions/definition.js";
import { fromJavaScript, toJavaScript, Unusable } from "../functions/javascript-values.js";
import { describe } from "../functions/results.js";

/** A value that a rule made up, or that a source left empty. Two with the same label are the same null. */
export class LabelledNull {
  constructor(readonly label: number) {}

  toString(): string {
    return `z${this.label + 1}`;
  }

  toJSON(): null {
    return null;
  }
}

/** A whole number is an integer and any other a double. An integer that a number cannot hold is a bigint. */
export type Value =
  | string
  | number
  | bigint
  | boolean
  | Decimal
  | Date
  | LabelledNull
  | readonly Value[]
  | ReadonlySet<Value>
  | { readonly [key: string]: Value };

/** What a column of each type holds. Only `any` admits a labelled null. */
export interface ColumnTypes {
  string: string;
  int: number;
  bigint: bigint;
  double: number;
  decimal: Decimal;
  boolean: boolean;
  date: Date;
  list: readonly Value[];
  set: ReadonlySet<Value>;
  struct: { readonly [key: string]: Value };
  any: Value;
}

export type ColumnType = keyof ColumnTypes;

/** The types of the columns of some predicates. */
export type Schema = Readonly<Record<string, readonly ColumnType[]>>;

/** A fact of the predicate `Name`, with the types that the schema declares for it. */
export type Row<Types extends Schema = Schema, Name extends string = string> = Name extends keyof Types
  ? RowOf<Types[Name]>
  : readonly Value[];

type RowOf<Columns extends readonly ColumnType[]> = {
  readonly [At in keyof Columns]: ColumnTypes[Columns[At] & ColumnType];
};

export const COLUMN_TYPES: readonly ColumnType[] = [
  "string",
  "int",
  "bigint",
  "double",
  "decimal",
  "boolean",
  "date",
  "list",
  "set",
  "struct",
  "any",
];

/** A caller's value as the engine has it. `where` names it in a message. */
export function toPlain(value: unknown, type: ColumnType, where: () => string): PlainValue {
  let plain: PlainValue;
  try {
    plain = value instanceof LabelledNull ? { kind: "null", label: value.label } : fromJavaScript(value);
  } catch (fault) {
    if (!(fault instanceof EvaluationFault)) throw fault;
    const problem =
      fault instanceof Unusable ? `is ${fault.what}, which a fact cannot hold` : `is no value: ${fault.message}`;
    throw failure(ExitCode.data, "bad-value", `${where()} ${problem}`);
  }
  if (type === "double" && typeof value === "number") return value;
  if (!hasType(plain, type)) throw wrongType(plain, type, where());
  return plain;
}

/** An engine's value as the caller gets it. */
export function fromPlain(plain: PlainValue, type: ColumnType, where: () => string): Value {
  const value = toJavaScript(plain, (label) => new LabelledNull(label)) as Value;
  if (type === "double" && typeof value === "number") return value;
  if (!hasType(plain, type) || (type === "int" && typeof value === "bigint")) throw wrongType(plain, type, where());
  return type === "bigint" ? (plain as bigint) : value;
}

function hasType(plain: PlainValue, type: ColumnType): boolean {
  return type === "any" || kindOf(plain) === (type === "int" || type === "bigint" ? "integer" : type);
}

function wrongType(plain: PlainValue, type: ColumnType, where: string): Error {
  return failure(ExitCode.data, "wrong-type", `${where} is ${describe(plain)}, and its type is declared as ${type}`);
}
