import { counted } from "../core/counts.js";
import { nearestName } from "../core/nearest.js";

/** `X`, `X and Y`, `X, Y and Z`. */
export function listed(items: readonly string[], conjunction: string = "and"): string {
  return items.length < 2 ? items.join("") : `${items.slice(0, -1).join(", ")} ${conjunction} ${items.at(-1)}`;
}

/** `1 argument`, `2 or 3 arguments`, `at least 2 arguments`. */
export function argumentRange(least: number, most: number): string {
  if (least === most) return counted(least, "argument");
  if (most === Infinity) return `at least ${counted(least, "argument")}`;
  return `${least} ${most === least + 1 ? "or" : "to"} ${most} arguments`;
}

/** A hint that offers the nearest known name, or `otherwise` if none is near. */
export function suggest(name: string, known: Iterable<string>, otherwise: string): string {
  const nearest = nearestName(name, known);
  return nearest === undefined ? otherwise : `did you mean ${nearest}?`;
}

/** Whether the compiler, and not the user, named this variable. Such a name is what was written, `#` and a number. */
export function isMadeUp(variable: string): boolean {
  return variable.includes("#");
}

/** Whether the variable holds an expression or an aggregate that the user gave no name. */
export function isUnnamedValue(variable: string): boolean {
  return variable.startsWith("#");
}

/** A variable as the user wrote it: `_#3` was `_`. */
export function writtenName(variable: string): string {
  return variable.split("#")[0] || "an expression";
}
