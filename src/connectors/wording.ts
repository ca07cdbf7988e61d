import { formatValue } from "../core/literal.js";
import type { Value } from "../core/value.js";

const SHOWN_LENGTH = 60;
const SHOWN_NAMES = 20;

/** A cell for a message: short, on one line, and with no character that a terminal would act on. */
export function shown(value: Value): string {
  const text = typeof value === "string" ? value : formatValue(value);
  const short = text.length > SHOWN_LENGTH ? `${text.slice(0, SHOWN_LENGTH)}…` : text;
  const safe = short.replace(/\p{Cc}/gu, (control) => `\\x${control.charCodeAt(0).toString(16).padStart(2, "0")}`);
  return typeof value === "string" ? `"${safe}"` : safe;
}

export function listed(names: readonly string[]): string {
  return names.slice(0, SHOWN_NAMES).map(shown).join(", ") + (names.length > SHOWN_NAMES ? ", …" : "");
}
