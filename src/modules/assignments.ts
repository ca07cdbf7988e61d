// The value of `-p NAME=TEXT`.
import { type Diagnostic, warning } from "../core/diagnostic.js";
import { formatValue } from "../core/literal.js";
import type { Span } from "../core/source.js";
import { DECIMAL, flattened, mayBe, typeOfValue } from "../core/types.js";
import { isNumeric, kindOf, type Value } from "../core/value.js";
import { parseValue } from "../syntax/parse.js";

/** A number that ends in a letter, outside quotes. As text, `5m` more often means minutes or metres. */
const SUFFIXED_NUMBER = /^(?:[^"]|"[^"]*")*?\d[mf]\b/i;

/** A text that is no literal is a string. So is a code such as `07687209` where the default is one. */
export function assignedValue(text: string, byDefault?: Value): Value {
  if (typeof byDefault === "string" && /^0\d+$/.test(text)) return text;
  const takesDecimals = byDefault !== undefined && mayBe(flattened(typeOfValue(byDefault)), DECIMAL);
  const value = parseValue(text) ?? text;
  return typeof value === "string" || takesDecimals || !SUFFIXED_NUMBER.test(text) ? value : text;
}

/** One kind of number for another is no slip, since they compare alike. */
export function warningOfType(
  { name, text, value }: { readonly name: string; readonly text: string; readonly value: Value },
  byDefault: Value,
  span: Span,
): Diagnostic[] {
  const [given, expected] = [kindOf(value), kindOf(byDefault)];
  if (given === expected || (isNumeric(value) && isNumeric(byDefault))) return [];
  const message = `parameter "${name}" is given the ${given} ${formatValue(value)}, and its default is of the type ${expected}`;
  const hint =
    expected === "string"
      ? `for a string, write -p '${name}=${formatValue(text)}'`
      : `write it like -p '${name}=${formatValue(byDefault)}'`;
  return [warning("parameter-type", message, { span, hint })];
}
