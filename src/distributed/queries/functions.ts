import { quoted } from "../sql/text.js";
import { Unsupported } from "../sql/unsupported.js";
import type { TypeNode } from "./tree.js";

// A SQL body means what DuckDB makes of it. These are its functions and casts that Spark can be made to agree on.

/** Undefined for arguments with which the two differ. */
type Translation = (...args: string[]) => string | undefined;

const BACKSLASH = quoted("\\");
const INTEGER_TYPES: Readonly<Record<string, string | undefined>> = {
  SMALLINT: "SMALLINT",
  INTEGER: "INT",
  BIGINT: "BIGINT",
};
const SAME_TYPES: Readonly<Record<string, string | undefined>> = {
  DOUBLE: "DOUBLE",
  BOOLEAN: "BOOLEAN",
  DATE: "DATE",
  TIMESTAMP: "TIMESTAMP_NTZ",
};

const isDouble = (x: string): string => `lower(typeof(${x})) = 'double'`;
const asDouble = (x: string): string => `CAST(${x} AS DOUBLE)`;
const isCount = (x: string | undefined): boolean => x === undefined || /^[1-9]\d*$/.test(x);

function unless(condition: string, problem: string, sql: string): string {
  return `CASE WHEN ${condition} THEN raise_error(${quoted(`${problem} cannot run in distributed mode`)}) ELSE ${sql} END`;
}

function asText(x: string): string {
  const text = `CAST(${x} AS STRING)`;
  return x.startsWith("'")
    ? x
    : unless(`${isDouble(x)} AND contains(${text}, 'E')`, "text of so large or small a double", text);
}

function named(name: string, arity?: number): Translation {
  return (...args) => (arity === undefined || args.length === arity ? `${name}(${args.join(", ")})` : undefined);
}

/** Only Spark takes a backslash for an escape. */
function like(operator: string): Translation {
  return (text, pattern) =>
    `(${text} ${operator} replace(${pattern}, ${BACKSLASH}, ${quoted("\\\\")}) ESCAPE ${BACKSLASH})`;
}

function substring(text: string, from: string, length?: string): string | undefined {
  return isCount(from) && isCount(length) ? `substr(${[text, from, length ?? []].flat().join(", ")})` : undefined;
}

function round(x: string, places: string = "0"): string | undefined {
  if (places === "0") return `round(${x})`;
  const rounded = `${asDouble(`round(${x} * ${10 ** Number(places)})`)} / 1e${places}`;
  return /^\d$/.test(places) ? unless(`lower(typeof(${x})) LIKE '%int%'`, "rounding an integer", rounded) : undefined;
}

const SAME_NAMES = ["abs", "lower", "upper", "length", "trim", "ltrim", "rtrim", "sqrt", "year", "month", "day", "md5"];

export const SCALAR_FUNCTIONS: ReadonlyMap<string, Translation> = new Map([
  ...SAME_NAMES.map((name) => [name, named(name, 1)] as const),
  ...["nullif", "greatest", "least", "contains", "replace", "instr"].map((name) => [name, named(name)] as const),
  ...Object.entries<Translation>({
    "+": (a, b) => (b === undefined ? a : `(${a} + ${b})`),
    "-": (a, b) => (b === undefined ? `(- ${a})` : `(${a} - ${b})`),
    "*": (a, b) => `(${a} * ${b})`,
    "/": (a, b) => `(${asDouble(a)} / ${asDouble(b)})`,
    "//": (a, b) => `(${a} div nullif(${b}, 0))`,
    "%": (a, b) => `(${a} % nullif(${b}, 0))`,
    "||": (a, b) => `(${asText(a)} || ${asText(b)})`,
    "~~": like("LIKE"),
    "!~~": like("NOT LIKE"),
    "~~*": like("ILIKE"),
    "!~~*": like("NOT ILIKE"),
    concat: (...args) => `concat_ws('', ${args.map(asText).join(", ")})`,
    nvl: named("coalesce", 2),
    starts_with: named("startswith", 2),
    startswith: named("startswith", 2),
    ends_with: named("endswith", 2),
    endswith: named("endswith", 2),
    substring,
    substr: substring,
    left: (text, length) => substring(text, "1", length),
    round,
    date_part: (part, date) => (/^'(?:year|month|day)'$/i.test(part) ? `${part.slice(1, -1)}(${date})` : undefined),
  }),
]);

/** Each gives the function's name in Spark and its arguments. */
export const AGGREGATES: ReadonlyMap<string, (args: readonly string[]) => readonly string[]> = new Map([
  ...["count", "sum", "min", "max", "bool_and", "bool_or"].map(
    (name) => [name, (args: readonly string[]) => [name, args[0] ?? "*"]] as const,
  ),
  ["count_star", () => ["count", "*"]],
  ["avg", ([x]) => ["avg", asDouble(x)]],
]);

export const RANKINGS: readonly string[] = [
  "row_number",
  "rank",
  "dense_rank",
  "percent_rank",
  "cume_dist",
  "ntile",
  "lag",
  "lead",
];
export const FRAME_VALUES: readonly string[] = ["first_value", "last_value"];

export function castOf(x: string, { id, type_info }: TypeNode, isTry: boolean): string {
  const cast = (value: string, type: string): string => `${isTry ? "TRY_CAST" : "CAST"}(${value} AS ${type})`;
  const [integer, same] = [INTEGER_TYPES[id], SAME_TYPES[id]];
  if (same) return cast(x, same);
  if (id === "VARCHAR") return asText(x);
  if (id === "DECIMAL") return cast(x, `DECIMAL(${type_info?.width ?? 18}, ${type_info?.scale ?? 3})`);
  if (!integer) throw new Unsupported(`a cast to ${id} in a SQL body`);
  // Spark would cut off the fraction that DuckDB rounds.
  const [ofDouble, ofOther] = [`rint(${cast(x, "DOUBLE")})`, `round(${cast(x, "DECIMAL(38, 18)")})`];
  return `CASE WHEN ${isDouble(x)} THEN ${cast(ofDouble, integer)} ELSE ${cast(ofOther, integer)} END`;
}
