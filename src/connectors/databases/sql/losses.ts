// What columns do, without a word, to values that they accept.

import { counted } from "../../../core/counts.js";
import { compareDecimals, type DecimalValue, printedDecimal, roundDecimal } from "../../../core/decimal.js";
import { formatDouble } from "../../../core/literal.js";
import type { Value } from "../../../core/value.js";
import { cellText } from "../../cells.js";
import { shortestFloat } from "../../single-precision.js";
import { toDecimal } from "./codecs.js";

/** For a value that its column's codec takes: how storing changes it, as in "round it to 2 places", or else undefined. */
export type Loss = (value: Value) => string | undefined;

export function firstLoss(...losses: readonly Loss[]): Loss {
  return (value) => losses.reduce<string | undefined>((found, loss) => found ?? loss(value), undefined);
}

/** A double. Text has to be the way that the number prints, so "1.10" and "007" are not taken for 1.1 and 7. */
export const doublePrecision: Loss = (value) => {
  if (typeof value === "number") return undefined;
  if (typeof value === "bigint") return BigInt(Number(value)) === value ? undefined : "round it to a double";
  const text = cellText(value);
  const double = Number(text);
  if (typeof value === "object") {
    return compareDecimals(value as DecimalValue, printedDecimal(double)) === 0 ? undefined : "round it to a double";
  }
  return text === String(double) || text === formatDouble(double) ? undefined : `turn it into the number ${double}`;
};

export const singlePrecision: Loss = firstLoss(doublePrecision, (value) => {
  const double = Number(cellText(value));
  const single = Math.fround(double);
  return single === double || shortestFloat(single) === double ? undefined : `round it to ${shortestFloat(single)}`;
});

/** A decimal type. Negative `places` round to tens, hundreds and so on. */
export function decimalPlaces(places: number): Loss {
  return (value) => {
    if (typeof value === "bigint" && places >= 0) return undefined;
    const retyping = typeof value === "string" && /^-?0\d|e/i.test(value) ? doublePrecision(value) : undefined;
    if (retyping) return retyping;
    const decimal = toDecimal(value) as DecimalValue;
    const rounded = roundDecimal(decimal, places, "away");
    return compareDecimals(rounded, decimal) === 0 ? undefined : `round it to ${cellText(rounded)}`;
  };
}

/** A date, time or interval with so many digits after the second. */
export function secondPlaces(places: number): Loss {
  const finer = new RegExp(String.raw`\.\d{${places}}\d*[1-9]`);
  const unit = places === 0 ? "whole seconds" : `${counted(places, "place")} after the second`;
  return (value) => {
    const isKept = typeof value === "object" && places >= 3;
    return isKept || !finer.test(cellText(value)) ? undefined : `round it to ${unit}`;
  };
}

/** Servers refuse text that is too long, unless all that they have to cut is spaces. */
export function spacesPast(length: number): Loss {
  return (value) => {
    const isCut = typeof value === "string" && value.endsWith(" ") && [...value].length > length;
    return isCut ? `cut it to ${counted(length, "character")}` : undefined;
  };
}

/** `char(n)`, to which spaces at the end are padding. */
export const trailingSpaces: Loss = (value) =>
  typeof value === "string" && value.endsWith(" ") ? "drop the spaces at its end" : undefined;
