import { formatValue } from "../../core/literal.js";
import type { Value } from "../../core/value.js";

/** For decoding a stored value only to compare it. */
export function anyNull(): Value {
  return { kind: "null", label: 0 };
}

/** Equal for two values exactly if they differ in nothing but their nulls, which a database does not tell apart. */
export function keyText(value: Value): string {
  return formatValue(value, () => "null");
}
