import { DOUBLE, INTEGER, mayBe } from "../../core/types.js";
import { finite } from "./casts.js";
import type { Layers } from "./layers.js";
import { asDouble, roundingError } from "./order.js";
import { all, when } from "./text.js";
import { heldAs, isOf, only, type SqlValue } from "./values.js";

const WIDE = "DECIMAL(38, 0)";
const LIMB_BITS = 48;
const LIMB = 2 ** LIMB_BITS;
const LEAST_EXPONENT = -900;

/** The exact sum of a group's integers, as text. */
export function integerSum(value: SqlValue): string {
  return `CAST(sum(CAST(${only(value, INTEGER).sql} AS ${WIDE})) AS STRING)`;
}

/**
 * An aggregate for the double nearest to the exact sum of a group's numbers, whatever their order. Each is written in
 * fixed point, with 96 bits down from the group's greatest, and those are added as integers. The bits that are cut
 * off bound the sum from both sides; it is NULL if the bounds round to different doubles.
 */
export function nearestSum(value: SqlValue, partition: string, layers: Layers): string {
  const number = layers.name(asDouble(value).sql);
  const greatest = layers.nameWindow(`max(abs(${number})) OVER (${partition})`);
  const exponent = `floor(log2(greatest(${greatest}, power(2e0, ${LEAST_EXPONENT})))) + 2`;
  const unit = layers.name(`power(2e0, ${exponent} - ${LIMB_BITS})`);
  const high = layers.name(`CAST(floor(abs(${number}) / ${unit}) AS BIGINT)`);
  const low = layers.name(`CAST(floor((abs(${number}) / ${unit} - ${high}) * ${LIMB}e0) AS BIGINT)`);
  const isCut = `(${high} + ${low} / ${LIMB}e0) * ${unit} <> abs(${number})`;

  const limbs = (limb: string): string => `sum(CAST(CAST(sign(${number}) AS BIGINT) * ${limb} AS ${WIDE}))`;
  const bound = (side: "<" | ">"): string => {
    const slack = `count(${when(`${number} ${side} 0 AND ${isCut}`, "1")})`;
    const total = `${limbs(high)} * ${LIMB} + ${limbs(low)} ${side === "<" ? "-" : "+"} ${slack}`;
    // By way of text, since that conversion is correctly rounded.
    return `CAST(CAST(${total} AS STRING) AS DOUBLE)`;
  };
  const isWide = all([isOf(value, INTEGER), `${roundingError(heldAs(value, INTEGER))} <> 0`]);
  const hasNoWideInteger = mayBe(value.type, INTEGER) ? `count(${when(isWide, "1")}) = 0` : "TRUE";
  const isExact = all([`${bound("<")} = ${bound(">")}`, hasNoWideInteger]);
  return when(isExact, finite(`(${bound("<")} / ${LIMB}e0 * max(${unit}))`));
}

/** The condition on a group that none of its values is a double. */
export function hasOnlyIntegers(value: SqlValue): string {
  if (!mayBe(value.type, DOUBLE)) return "TRUE";
  return mayBe(value.type, INTEGER) ? `count(${only(value, DOUBLE).sql}) = 0` : "FALSE";
}
