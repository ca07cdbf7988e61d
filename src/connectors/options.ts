import type { Location } from "./connector.js";

/** The value of an option of the binding, or else of its source's configuration. */
export function optionOf(location: Location, name: string): string | undefined {
  const key = name.toLowerCase();
  return location.options.get(key) ?? location.settings.get(key);
}

/** Every text that stands for a missing value. A target writes the first. */
export function nullStringsOf(location: Location): string[] {
  const first = optionOf(location, "nullString");
  return first === undefined ? [] : [first, ...(location.repeats?.get("nullstring") ?? [])];
}

/** The mark that starts a fraction, if the options give it or imply it. */
export function decimalMarkOf(location: Location): string | undefined {
  const thousands = optionOf(location, "thousands");
  return optionOf(location, "decimal") ?? (thousands === "." ? "," : thousands === "," ? "." : undefined);
}

export function countOf(location: Location, name: string): number | undefined {
  const value = optionOf(location, name);
  return value === undefined ? undefined : Number(value);
}

export function flagOf(location: Location, name: string): boolean | undefined {
  const value = optionOf(location, name);
  return value === undefined ? undefined : value.toLowerCase() === "true";
}

export function usesHeaders(location: Location): boolean {
  return flagOf(location, "useHeaders") ?? flagOf(location, "header") ?? false;
}
