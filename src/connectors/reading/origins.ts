import type { Labels } from "../../analysis/types/flow.js";
import { isAlways, NOTHING, NUMBER, type Type, typeOfScalar } from "../../core/types.js";
import type { ScalarType, Value } from "../../core/value.js";
import { type Family, familyOf, spellingOf } from "./spelling.js";
import type { UntypedColumn } from "./untyped-column.js";

/** Values whose type is beyond doubt. `number` is the result of arithmetic, an integer or a double. */
export interface FixedOrigin {
  readonly fixed: ScalarType | "number";
  /** What the values would be taken for in a file: the string "12" passes for a number. */
  readonly family: Family;
}

/** Where the values in a position or a variable can come from. */
export type Origin = FixedOrigin | UntypedColumn;

const BY_TYPE: Readonly<Record<FixedOrigin["fixed"], FixedOrigin>> = {
  int: { fixed: "int", family: "number" },
  double: { fixed: "double", family: "number" },
  decimal: { fixed: "decimal", family: "number" },
  number: { fixed: "number", family: "number" },
  boolean: { fixed: "boolean", family: "boolean" },
  date: { fixed: "date", family: "date" },
  string: { fixed: "string", family: "text" },
};

const STRINGS: Readonly<Record<Family, FixedOrigin>> = {
  number: { fixed: "string", family: "number" },
  boolean: { fixed: "string", family: "boolean" },
  date: { fixed: "string", family: "date" },
  text: BY_TYPE.string,
};

export function originOfType(type: FixedOrigin["fixed"]): FixedOrigin {
  return BY_TYPE[type];
}

/** Undefined for a collection or a null, which no untyped cell can be. */
export function originOfValue(value: Value): FixedOrigin | undefined {
  const type = scalarTypeOf(value);
  if (typeof value !== "string") return type && BY_TYPE[type];
  const spelling = spellingOf(value);
  return STRINGS[spelling === "empty" ? "text" : familyOf(spelling)];
}

/** Undefined if the values can be of several families. */
function originOfResult(type: Type): FixedOrigin | undefined {
  if (type === NOTHING) return undefined;
  const exact = Object.values(BY_TYPE).find(({ fixed }) => fixed !== "number" && typeOfScalar(fixed) === type);
  return exact ?? (isAlways(type, NUMBER) ? BY_TYPE.number : undefined);
}

export const ORIGINS: Labels<Origin> = { ofValue: originOfValue, ofType: originOfResult };

export function scalarTypeOf(value: Value): ScalarType | undefined {
  switch (typeof value) {
    case "string":
      return "string";
    case "bigint":
      return "int";
    case "number":
      return "double";
    case "boolean":
      return "boolean";
    default:
      return value.kind === "date" || value.kind === "decimal" ? value.kind : undefined;
  }
}
