import { collectionOf, elementsOf, restricted, STRUCT, type Type, unionOf } from "../../core/types.js";
import { type StructValue, structOf, type Value } from "../../core/value.js";
import type { Call } from "../call.js";
import type { FunctionDefinition } from "../definition.js";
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

export function fieldOf(call: Call, struct: StructValue, key: string): Value {
  return struct.items[struct.keys.indexOf(key)] ?? call.fail(`no field ${show(key)}`);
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
    signature: "struct:get(Key,S)",
    summary: "The value of a field. A missing field is an error.",
    example: ['struct:get("id",struct("id",7))', "7"],
    gives: ([, struct]) => elementsOf(restricted(struct, STRUCT)),
    evaluate: (call) => fieldOf(call, call.struct(1), call.text(0)),
  },
]);
