import { elementsOf, mayBe, STRUCT, type Type } from "../../core/types.js";

/** Thrown for what has no exact counterpart in Spark SQL. `what` completes "… cannot run in distributed mode". */
export class Unsupported {
  constructor(readonly what: string) {}
}

/** The type, if SQL can hold its values. */
export function supported(type: Type): Type {
  if (mayBe(type | elementsOf(type), STRUCT)) throw new Unsupported("a struct");
  return type;
}
