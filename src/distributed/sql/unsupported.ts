import { DECIMAL, elementsOf, mayBe, STRUCT, type Type } from "../../core/types.js";

/** Thrown for what has no exact counterpart in Spark SQL. `what` completes "… cannot run in distributed mode". */
export class Unsupported {
  constructor(readonly what: string) {}
}

/** The type, if SQL can hold its values. */
export function supported(type: Type): Type {
  const kinds = type | elementsOf(type);
  if (mayBe(kinds, STRUCT | DECIMAL)) throw new Unsupported(mayBe(kinds, STRUCT) ? "a struct" : "a decimal");
  return type;
}
