import { collectionOf, elementsOf, INTEGER, LIST, type Type } from "../../core/types.js";
import { compareValues, isNull, listOf, type Value } from "../../core/value.js";
import type { Call } from "../call.js";
import { toText } from "../casts.js";
import {
  areEqual,
  collectionLike,
  differenceOf,
  distinctOf,
  hasElement,
  intersectionOf,
  isCollection,
  keepElements,
  unionOf,
  withElement,
} from "../collections.js";
import type { FunctionDefinition } from "../definition.js";
import { defineLibrary } from "../library.js";
import { boundsOfRange, integersOfRange } from "../ranges.js";
import { extended, sameCollection } from "../result-types.js";
import { fieldOf, structOfPairs, typeOfPairs } from "./structs.js";

/** The offset of the position in argument 2, which counts from 1, or from the end if it is negative. */
function offsetIn(call: Call, items: readonly Value[]): number {
  const position = call.whole(1);
  if (position === 0) call.fail("positions count from 1, so there is no element 0");
  return position > 0 ? position - 1 : items.length + position;
}

function get(call: Call): Value {
  const [source, key] = call.args;
  if (typeof source === "object" && source.kind === "struct") return fieldOf(call, source, toText(key));
  const { items } = call.collection(0);
  return items[offsetIn(call, items)] ?? call.fail(`no element ${call.whole(1)} among ${items.length}`);
}

function lengthAt(call: Call, at: number): number {
  return call.whole(at) >= 0 ? call.whole(at) : call.refuse(at, "a length of at least 0");
}

function slice(call: Call): Value {
  const { items } = call.collection(0);
  const start = offsetIn(call, items);
  const end = call.has(2) ? start + lengthAt(call, 2) : items.length;
  return listOf(items.slice(Math.max(start, 0), Math.max(end, 0)));
}

function sort(call: Call): Value {
  const direction = call.has(1) ? call.text(1).toLowerCase() : "asc";
  if (direction !== "asc" && direction !== "desc") call.refuse(1, '"asc" or "desc"');
  const sorted = call.collection(0).items.toSorted(compareValues);
  return listOf(direction === "asc" ? sorted : sorted.reverse());
}

function listOfElements([whole]: readonly Type[]): Type {
  return collectionOf(LIST, elementsOf(whole));
}

export const collections: readonly FunctionDefinition[] = defineLibrary("collections", [
  {
    signature: "collections:size(C)",
    summary: "The number of elements.",
    example: ["collections:size([5,5,6])", "3"],
    monotone: true,
    gives: "int",
    evaluate: (call) => BigInt(call.collection(0).items.length),
  },
  {
    signature: "collections:is_empty(C)",
    summary: "Whether there are no elements.",
    example: ["collections:is_empty({})", "#T"],
    gives: "boolean",
    evaluate: (call) => call.collection(0).items.length === 0,
  },
  {
    signature: "collections:contains(C,X)",
    summary: "`X in C`",
    example: ["collections:contains({1,2},2)", "#T"],
    gives: "boolean",
    evaluate: (call) => hasElement(call.collection(0), call.args[1]),
  },
  {
    signature: "collections:contains_all(C,D)",
    summary: "Whether each element of `D` is in `C`.",
    example: ["collections:contains_all([1,2,3],{1,4})", "#F"],
    gives: "boolean",
    evaluate: (call) => differenceOf(call.collection(1), call.collection(0)).items.length === 0,
  },
  {
    signature: "collections:add(C,X)",
    summary: "`C` with `X` as one more element, at the end of a list.",
    example: ["collections:add([2],[1])", "[2,[1]]"],
    gives: ([whole, element]) => extended(whole, element),
    evaluate: (call) => withElement(call.collection(0), call.args[1]),
  },
  {
    signature: "collections:remove(C,X)",
    summary: "`C` without the elements that equal `X`.",
    example: ["collections:remove([1,2,1],1)", "[2]"],
    gives: sameCollection,
    evaluate: (call) => keepElements(call.collection(0), (item) => !areEqual(item, call.args[1])),
  },
  {
    signature: "collections:union(C,D)",
    summary: "The elements of both. A list is followed by all of `D`, repeats included.",
    example: ["collections:union({1,3},{2,3})", "{1,2,3}"],
    monotone: true,
    gives: ([left, right]) => extended(left, elementsOf(right)),
    evaluate: (call) => unionOf(call.collection(0), call.collection(1)),
  },
  {
    signature: "collections:intersection(C,D)",
    summary: "The elements of `C` that are in `D`.",
    example: ["collections:intersection([3,2,1],{1,3})", "[3,1]"],
    monotone: true,
    gives: sameCollection,
    evaluate: (call) => intersectionOf(call.collection(0), call.collection(1)),
  },
  {
    signature: "collections:difference(C,D)",
    summary: "The elements of `C` that are not in `D`.",
    example: ["collections:difference({1,2,3},[2])", "{1,3}"],
    gives: sameCollection,
    evaluate: (call) => differenceOf(call.collection(0), call.collection(1)),
  },
  {
    signature: "collections:sort(C[,Direction])",
    summary: 'The list of the elements in the order of output, or in the reverse order with `"desc"`.',
    example: ['collections:sort(["b",2,"a"])', '[2,"a","b"]'],
    passesOn: [0, 1],
    gives: listOfElements,
    evaluate: sort,
  },
  {
    signature: "collections:distinct(C)",
    summary: "`C` with only the first occurrence of each element.",
    example: ["collections:distinct([2,1,2])", "[2,1]"],
    passesOn: [0, 1],
    gives: sameCollection,
    evaluate: (call) => distinctOf(call.collection(0)),
  },
  {
    signature: "collections:remove_nulls(C)",
    summary: "`C` without its labelled nulls.",
    example: ["collections:remove_nulls([1,2])", "[1,2]"],
    gives: sameCollection,
    evaluate: (call) => keepElements(call.collection(0), (item) => !isNull(item)),
  },
  {
    signature: "collections:flatten(C)",
    summary: "`C` with each collection in it replaced by its elements, one level deep.",
    example: ["collections:flatten([[1,2],3,{4}])", "[1,2,3,4]"],
    gives: sameCollection,
    evaluate: (call) => {
      const items = call.collection(0).items.flatMap((item) => (isCollection(item) ? item.items : [item]));
      return collectionLike(call.collection(0), items);
    },
  },
  {
    signature: "collections:get(C,Position)",
    summary: "The element at a position, counting from 1, or from the end if negative. A struct takes a key.",
    example: ['collections:get(["a","b","c"],2)', '"b"'],
    gives: ([whole]) => elementsOf(whole),
    evaluate: get,
  },
  {
    signature: "collections:slice(C,Position[,Length])",
    summary: "The list of at most `Length` elements from a position on, counted as in `collections:get`.",
    example: ["collections:slice([5,6,7,8],2,2)", "[6,7]"],
    gives: listOfElements,
    evaluate: slice,
  },
  {
    signature: "collections:sub_array(C[,Position],Length)",
    summary: "The list of the first `Length` elements. With a `Position` it is `collections:slice`.",
    example: ["collections:sub_array([5,6,7,8],3)", "[5,6,7]"],
    gives: listOfElements,
    evaluate: (call) => (call.has(2) ? slice(call) : listOf(call.collection(0).items.slice(0, lengthAt(call, 1)))),
  },
  {
    signature: "collections:map([Key,Value,…])",
    summary: "A struct whose keys are the texts of any values, to be read with `collections:get`.",
    example: ['collections:map(1,"low",2,"high")', 'struct("1","low","2","high")'],
    gives: typeOfPairs,
    evaluate: (call) => structOfPairs(call, (at) => toText(call.args[at])),
  },
  {
    signature: "collections:explode(C)",
    summary: "Each element in turn: the body has one match for each.",
    example: ["collections:explode([7])", "7"],
    explodes: true,
    passesOn: [0, 1],
    gives: sameCollection,
    evaluate: (call) => call.collection(0),
  },
  {
    signature: "range(From,To[,Step])",
    summary: "Each integer in turn from `From` up to but not including `To`. A negative `Step` counts down.",
    example: ["range(7,10,3)", "7"],
    added: true,
    explodes: true,
    gives: () => collectionOf(LIST, INTEGER),
    evaluate: boundsOfRange,
    elementsOf: integersOfRange,
  },
]);
