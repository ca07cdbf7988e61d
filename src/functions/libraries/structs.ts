import { JsonFault, parseJson } from "../../core/json.js";
import { valueAtPath } from "../../core/struct-paths.js";
import {
  ANY,
  collectionOf,
  elementsOf,
  LIST,
  NOTHING,
  restricted,
  STRING,
  STRUCT,
  type Type,
  unionOf,
} from "../../core/types.js";
import { listOf, type StructValue, structOf, type Value } from "../../core/value.js";
import type { Call } from "../call.js";
import { EvaluationFault, type FunctionDefinition } from "../definition.js";
import { defineLibrary } from "../library.js";
import { asElement, show } from "../results.js";

/** The struct of arguments that are keys and values in turn. */
export function structOfPairs(call: Call, keyAt: (at: number) => string): StructValue {
  if (call.args.length % 2 === 1) call.fail("the last key has no value");
  const fields: [string, Value][] = [];
  for (let at = 0; at < call.args.length; at += 2) fields.push([keyAt(at), asElement(call.args[at + 1])]);
  return structOf(fields);
}

export function typeOfPairs(args: readonly Type[]): Type {
  return collectionOf(STRUCT, unionOf(args.filter((_, at) => at % 2 === 1)));
}

export function fieldOf(call: Call, struct: StructValue, key: string, otherwise?: Value): Value {
  return struct.items[struct.keys.indexOf(key)] ?? otherwise ?? call.fail(`no field ${show(key)}`);
}

function fromJson(call: Call): Value | undefined {
  let nulls = 0;
  try {
    return parseJson(call.text(0), () => call.innerNull(nulls++)) ?? undefined;
  } catch (cause) {
    if (!(cause instanceof JsonFault)) throw cause;
    throw new EvaluationFault(`${cause.message}, at character ${cause.offset + 1} in ${call}`, cause.isLimit);
  }
}

export const structs: readonly FunctionDefinition[] = defineLibrary("struct", [
  {
    signature: "struct([Key,Value,…])",
    summary: "A value with named fields. They print in the order of their keys.",
    example: ['struct("name","Acme","id",7)', 'struct("id",7,"name","Acme")'],
    gives: typeOfPairs,
    evaluate: (call) => structOfPairs(call, (at) => call.text(at)),
  },
  {
    signature: "struct:get(Key,S[,Default])",
    summary: "The value of a field. A missing field gives `Default`, and without that is an error.",
    example: ['struct:get("id",struct("id",7))', "7"],
    gives: ([, struct, otherwise = NOTHING]) => elementsOf(restricted(struct, STRUCT)) | otherwise,
    evaluate: (call) => fieldOf(call, call.struct(1), call.text(0), call.args[2]),
  },
  {
    signature: "struct:has(Key,S)",
    summary: "Whether there is such a field.",
    example: ['struct:has("id",struct("name","Acme"))', "#F"],
    added: true,
    gives: "boolean",
    evaluate: (call) => call.struct(1).keys.includes(call.text(0)),
  },
  {
    signature: "struct:keys(S)",
    summary: "The keys, as a sorted list.",
    example: ['struct:keys(struct("name","Acme","id",7))', '["id","name"]'],
    added: true,
    gives: () => collectionOf(LIST, STRING),
    evaluate: (call) => listOf(call.struct(0).keys),
  },
  {
    signature: "struct:path(S,Path)",
    summary: "The value at a path of keys with dots between them, or a null. A key that holds a dot comes first.",
    example: ['struct:path(struct("seat",struct("city","Graz")),"seat.city")', '"Graz"'],
    added: true,
    givesNull: true,
    gives: () => ANY,
    evaluate: (call) => valueAtPath(call.struct(0), call.text(1), (keys, key) => keys.indexOf(key)),
  },
  {
    signature: "from_json(Text)",
    summary: "The value that a JSON text spells. Objects become structs, arrays lists, and each `null` a null.",
    example: ['from_json("{""ids"":[1,2.0]}")', 'struct("ids",[1,2.0])'],
    added: true,
    givesNull: true,
    readsText: 1,
    gives: () => ANY,
    evaluate: fromJson,
  },
]);
