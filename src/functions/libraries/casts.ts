import { DAY_MS, formatDate } from "../../core/dates.js";
import { formatDecimal, powerOfTen } from "../../core/decimal.js";
import { formatValue } from "../../core/literal.js";
import { collectionOf, flattened, LIST, NULL, SCALAR, SET, type Type } from "../../core/types.js";
import { type DateValue, dateOf, isDecimal, listOf, setOf, type Value } from "../../core/value.js";
import type { Call } from "../call.js";
import { castValue, parseNumber, SCALAR_TYPES } from "../casts.js";
import { isCollection } from "../collections.js";
import { parseDateAs } from "../date-patterns.js";
import { EvaluationFault, type FunctionDefinition } from "../definition.js";
import { defineLibrary } from "../library.js";
import { asElement, joinTexts } from "../results.js";

function truncate([value]: readonly Value[]): Value {
  if (isDecimal(value)) return castValue(value.units / powerOfTen(value.scale), "int");
  const number = typeof value === "string" ? parseNumber(value) : value;
  return castValue(typeof number === "number" ? Math.trunc(number) : value, "int");
}

function moment(call: Call): DateValue {
  return call.has(1) ? parseDateAs(call.text(0), call.text(1)) : (castValue(call.args[0], "date") as DateValue);
}

function day(call: Call): DateValue {
  return dateOf(Math.floor(moment(call).ms / DAY_MS) * DAY_MS);
}

function orNull(cast: (call: Call) => Value): (call: Call) => Value | undefined {
  return (call) => {
    try {
      return cast(call);
    } catch (thrown) {
      if (thrown instanceof EvaluationFault) return undefined;
      throw thrown;
    }
  };
}

function elements(call: Call): readonly Value[] {
  const [value] = call.args;
  const items = isCollection(value) ? value.items : [asElement(value)];
  if (!call.has(1)) return items;
  const type = SCALAR_TYPES.get(call.text(1).toLowerCase());
  if (!type) call.refuse(1, `a type (${[...SCALAR_TYPES.keys()].join(", ")})`);
  return items.map((item) => castValue(item, type));
}

function typeOfElements(args: readonly Type[]): Type {
  return args.length > 1 ? SCALAR | (flattened(args[0]) & NULL) : flattened(args[0]);
}

function toJson(value: Value): string {
  if (typeof value === "number") return formatValue(value);
  if (typeof value === "string") return JSON.stringify(value);
  if (typeof value !== "object") return String(value);
  if (value.kind === "null") return "null";
  if (value.kind === "decimal") return formatDecimal(value);
  if (value.kind === "date") return `"${formatDate(value)}"`;
  const items = value.items.map(toJson);
  if (value.kind !== "struct") return `[${joinTexts(items, ",")}]`;
  const fields = value.keys.map((key, at) => `${JSON.stringify(key)}:${items[at]}`);
  return `{${joinTexts(fields, ",")}}`;
}

export const casts: readonly FunctionDefinition[] = defineLibrary("casts", [
  {
    signature: "as_string(X)",
    aliases: ["to_string"],
    summary:
      "The text of a value: as it prints, but a string has no quotes, a decimal no `m`, and a boolean is `true` or `false`.",
    example: ["as_string(2.0)", '"2.0"'],
    gives: "string",
    evaluate: ({ args }) => castValue(args[0], "string"),
  },
  {
    signature: "as_int(X)",
    aliases: ["as_long"],
    summary: "The integer of a number, a string or a boolean. A fraction is cut off.",
    example: ["as_int(-2.7)", "-2"],
    monotone: true,
    gives: "int",
    evaluate: ({ args }) => truncate(args),
  },
  {
    signature: "as_double(X)",
    aliases: ["as_float"],
    summary: "The nearest double to a number, a string or a boolean.",
    example: ['as_double("1e3")', "1000.0"],
    monotone: true,
    gives: "double",
    evaluate: ({ args }) => castValue(args[0], "double"),
  },
  {
    signature: "as_decimal(X)",
    summary: "The exact decimal of a number, a string or a boolean. A double gives the digits that it prints.",
    example: ['as_decimal("12.50")', "12.5m"],
    added: true,
    monotone: true,
    gives: "decimal",
    evaluate: ({ args }) => castValue(args[0], "decimal"),
  },
  {
    signature: "as_boolean(X)",
    summary: "The boolean for 1 and 0, or for `true`, `false`, `yes`, `no` and their initials in any case.",
    example: ['as_boolean("No")', "#F"],
    gives: "boolean",
    evaluate: ({ args }) => castValue(args[0], "boolean"),
  },
  {
    signature: "as_date(X[,Pattern])",
    summary: "The day of a date, or of a string in ISO form or in the form of `Pattern`.",
    example: ['as_date("2025-03-09 17:30:00")', "2025-03-09"],
    readsText: 2,
    gives: "date",
    evaluate: day,
  },
  {
    signature: "as_timestamp(X[,Pattern])",
    summary: "Like `as_date`, but keeps the time of day.",
    example: ['as_timestamp("2025-03-09T17:30:00")', "2025-03-09 17:30:00"],
    readsText: 2,
    gives: "date",
    evaluate: moment,
  },
  {
    signature: "try_int(X)",
    summary: "Like `as_int`, but gives a null where that would stop the run.",
    example: ['coalesce(try_int("n/a"),0)', "0"],
    added: true,
    gives: "int",
    givesNull: true,
    evaluate: orNull(({ args }) => truncate(args)),
  },
  {
    signature: "try_double(X)",
    summary: "The same for `as_double`.",
    example: ['try_double("2.50")', "2.5"],
    added: true,
    gives: "double",
    givesNull: true,
    evaluate: orNull(({ args }) => castValue(args[0], "double")),
  },
  {
    signature: "try_decimal(X)",
    summary: "The same for `as_decimal`.",
    example: ['try_decimal("2.50")', "2.5m"],
    added: true,
    gives: "decimal",
    givesNull: true,
    evaluate: orNull(({ args }) => castValue(args[0], "decimal")),
  },
  {
    signature: "try_date(X[,Pattern])",
    summary: "The same for `as_date`.",
    example: ['is_null(try_date("2025-02-30"))', "#T"],
    added: true,
    gives: "date",
    givesNull: true,
    evaluate: orNull(day),
  },
  {
    signature: "as_json(X)",
    summary: "A value as JSON text. Lists and sets become arrays, structs objects and dates strings.",
    example: ["as_json([1,2.5,#T])", '"[1,2.5,true]"'],
    gives: "string",
    evaluate: ({ args }) => toJson(args[0]),
  },
  {
    signature: "as_list(X[,Type])",
    summary: 'The list of a collection\'s elements, or of one other value. A `Type` such as `"int"` casts each.',
    example: ["as_list({2,1})", "[1,2]"],
    gives: (args) => collectionOf(LIST, typeOfElements(args)),
    evaluate: (call) => listOf(elements(call)),
  },
  {
    signature: "as_set(X[,Type])",
    summary: "Like `as_list`, but gives a set.",
    example: ['as_set(["2","1","2"],"int")', "{1,2}"],
    gives: (args) => collectionOf(SET, typeOfElements(args)),
    evaluate: (call) => setOf(elements(call)),
  },
]);
