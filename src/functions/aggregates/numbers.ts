import { isNumeric, type Numeric, type Value } from "../../core/value.js";
import { type AggregateName, EvaluationFault } from "../definition.js";
import { describe } from "../results.js";

export function numberFor(aggregate: AggregateName, value: Value): Numeric {
  if (isNumeric(value)) return value;
  throw new EvaluationFault(`${aggregate} needs numbers, but got ${describe(value)}`);
}
