import { isNumeric, kindOf, type Value } from "../core/value.js";
import { isCollection } from "./collections.js";

const TEXT_AS_NUMBER = "cast the text with as_int or as_double, or give its column a type with @mapping";

/** What the author of an arithmetic operation on other values than numbers probably meant. */
export function hintForArithmetic(operator: string, left: Value, right: Value): string | undefined {
  const kinds = [kindOf(left), kindOf(right)];
  if (kinds.includes("date"))
    return "date:add and date:sub move a date by days, and date:diff counts the days between two";
  if (kinds.includes("string")) return TEXT_AS_NUMBER;
  if (!isCollection(left)) return undefined;
  if (operator === "+") return "| unites two collections, or adds an element to one";
  return operator === "-" ? "collections:difference and collections:remove take elements away" : undefined;
}

/** The same, for an ordering of two values of different kinds. */
export function hintForOrder(left: Value, right: Value): string | undefined {
  const kinds = [kindOf(left), kindOf(right)];
  if (kinds[0] === "boolean") return "a comparison gives a boolean, so write `A < X, X < B` and not `A < X < B`";
  if (!kinds.includes("string")) return undefined;
  if (kinds.includes("date")) return "write a date without quotes, as in 2025-06-30, or cast the text with as_date";
  return isNumeric(left) || isNumeric(right) ? TEXT_AS_NUMBER : undefined;
}
