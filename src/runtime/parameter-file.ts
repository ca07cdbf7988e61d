import { ExitCode, failure, type VadalogError } from "../core/diagnostic.js";
import { MAX_NESTING } from "../core/limits.js";
import type { SourceFile } from "../core/source.js";
import { fitsInteger, listOf, structOf, type Value } from "../core/value.js";

/** A JSON string or number. Only valid JSON is searched, so anything else is punctuation or a keyword. */
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"(\s*:)?|-?\d[\d.eE+-]*/g;

/** The parameters of a JSON object. `1` is an integer with all its digits, and `1.0` is a double. */
export function parseParameterFile({ path, text }: SourceFile): Map<string, Value> {
  const refuse = (reason: string): VadalogError =>
    failure(ExitCode.program, "bad-parameter-file", reason, {
      place: { path },
      hint: 'write one JSON object, such as {"limit": 10, "country": "IT"}',
    });

  const valueFor = (json: unknown, name: string, depth: number): Value => {
    if (json === null) throw refuse(`the parameter ${name} holds null, which is no value`);
    if (depth > MAX_NESTING) throw refuse(`the parameter ${name} is nested more than ${MAX_NESTING} deep`);
    if (typeof json === "boolean") return json;
    if (Array.isArray(json)) return listOf(json.map((item) => valueFor(item, name, depth + 1)));
    if (typeof json !== "string") {
      return structOf(Object.entries(json as object).map(([key, item]) => [key, valueFor(item, name, depth + 1)]));
    }
    if (json.startsWith("s")) return json.slice(1);
    const number = /[.eE]/.test(json) ? Number(json) + 0 : BigInt(json);
    const fits = typeof number === "number" ? Number.isFinite(number) : fitsInteger(number);
    if (!fits) throw refuse(`the parameter ${name} holds ${json}, which does not fit in 64 bits`);
    return number;
  };

  try {
    JSON.parse(text);
  } catch (cause) {
    throw refuse(`this is not JSON: ${(cause as Error).message}`);
  }
  const object: unknown = JSON.parse(withNumbersAsText(text));
  if (typeof object !== "object" || object === null || Array.isArray(object)) throw refuse("this is no JSON object");
  return new Map(Object.entries(object).map(([name, json]) => [name, valueFor(json, name, 0)]));
}

/** `JSON.parse` rounds wide integers, so numbers are quoted, and real strings get an `s` in front to tell them apart. */
function withNumbersAsText(json: string): string {
  return json.replace(STRING_OR_NUMBER, (token: string, endsKey?: string) => {
    if (endsKey) return token;
    return token.startsWith('"') ? `"s${token.slice(1)}` : `"${token}"`;
  });
}
