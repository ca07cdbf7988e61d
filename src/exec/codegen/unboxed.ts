// Writes the unboxed form of an expression. Each part goes outside the loops that do not change it.

import type { Term } from "../../analysis/rules.js";
import { EXACT_POWERS_OF_TEN } from "../../core/decimal.js";
import { DATE, DOUBLE, INTEGER, type Type } from "../../core/types.js";
import { compareStrings, MAX_INTEGER, MIN_INTEGER } from "../../core/value.js";
import { type Representation, UNBOXED_FUNCTIONS } from "../../functions/unboxed.js";
import type { Comparison, Unboxed, UnboxedType } from "../../ir/expressions.js";
import { MIN_SMALL } from "../../store/ids.js";
import { isKnown, reading, UNKNOWN_TRUTH, type UnboxedLocal, unboxed, unboxing, unknown } from "./representations.js";
import { bindingOf, boxedOf, idOf, idsOf, type PipelineSource } from "./variables.js";

const KINDS_OF_MAGNITUDES: Partial<Record<Representation, Type>> = { integer: INTEGER, double: DOUBLE, date: DATE };
const OPPOSITES: Readonly<Record<string, string>> = { "<": ">=", "<=": ">", ">": "<=", ">=": "<" };

export function emitUnboxed(source: PipelineSource, node: Unboxed): UnboxedLocal {
  if (node.kind === "read") return read(source, node.term, node.type);
  if (node.kind === "same") return same(source, node.terms);
  if (node.kind === "isNull") {
    const id = idOf(source, node.term);
    return source.hoisted([id], `${id.name} < ${MIN_SMALL} ? 1 : 0`);
  }
  const args = node.args.map((argument) => emitUnboxed(source, argument));
  const [a, b, c] = args.map(({ name }) => name);
  const allKnown = node.args.map(({ type }, at) => isKnown(type, args[at])).join(" && ");
  switch (node.kind) {
    case "convert":
      return converted(source, args[0], node.args[0].type, node.type);
    case "not":
      return source.hoisted(args, `${a} < 0 ? ${a} : 1 - ${a}`);
    case "choose": {
      const chosen = source.hoisted(args, `${a} === 1 ? ${b} : ${a} === 0 ? ${c} : ${unknown(source, node.type)}`);
      return { ...chosen, isDouble: `(${a} === 1 ? ${args[1].isDouble} : ${args[2].isDouble})` };
    }
    case "compare":
      return source.hoisted(args, comparison(source, node.operator, node.args[0].type, a, b, allKnown));
    case "arithmetic":
      return arithmetic(source, node, args, allKnown);
    case "call": {
      const { apply } = UNBOXED_FUNCTIONS.get(node.name)?.[node.overload] ?? {};
      // The name of a built-in function keeps kernels apart, so that each call meets one function.
      const call = `${source.operand(apply)}(${args.map(({ name }) => name)}) /* ${node.name} ${node.overload} */`;
      const result = node.type.representation === "boolean" ? `(${call} ? 1 : 0)` : call;
      return checked(
        source,
        source.hoisted(args, `${allKnown} ? ${result} : ${unknown(source, node.type)}`),
        node.type,
      );
    }
  }
}

function read(source: PipelineSource, term: Term, type: UnboxedType): UnboxedLocal {
  if (term.kind === "constant") {
    return { name: source.operand(unboxed(term.value, type)), depth: 0, isDouble: `${typeof term.value === "number"}` };
  }
  const binding = bindingOf(source, term);
  if ("id" in binding) {
    const { id, sorted } = binding;
    const kind = KINDS_OF_MAGNITUDES[type.representation];
    if (sorted && kind) {
      const value = `${sorted.type} === ${kind} ? ${sorted.magnitude} : ${reading(source, type, id.name)}`;
      return checked(source, source.hoisted([id], value), type);
    }
    return {
      ...source.hoisted([id], reading(source, type, id.name)),
      isDouble: `${source.dictionary}.isDouble(${id.name})`,
    };
  }
  if (binding.unboxed?.type.representation === type.representation && binding.unboxed.type.scale === type.scale)
    return binding.unboxed;
  const boxed = binding.unboxed ? source.declare(boxedOf(source, binding).name) : binding.boxed;
  return {
    ...source.hoisted([boxed], unboxing(source, type, boxed.name)),
    isDouble: `typeof ${boxed.name} === "number"`,
  };
}

function same(source: PipelineSource, terms: readonly [Term, Term]): UnboxedLocal {
  const ids = idsOf(source, terms);
  const [a, b] = ids.map(({ name }) => name);
  const { dictionary } = source;
  return source.hoisted(ids, `${a} === ${b} || (${dictionary}.hasTwins && ${dictionary}.areTwins(${a}, ${b})) ? 1 : 0`);
}

function comparison(
  source: PipelineSource,
  operator: Comparison,
  { representation }: UnboxedType,
  a: string,
  b: string,
  allKnown: string,
): string {
  const isOrdering = operator in OPPOSITES;
  if (isOrdering && !["string", "long", "boolean"].includes(representation))
    return `${a} ${operator} ${b} ? 1 : ${a} ${OPPOSITES[operator]} ${b} ? 0 : ${UNKNOWN_TRUTH}`;
  const order =
    representation === "string"
      ? `${source.operand(compareStrings)}(${a}, ${b}) ${operator} 0`
      : `${a} ${operator} ${b}`;
  return `${allKnown} ? (${isOrdering ? order : `${a} ${operator}= ${b}`} ? 1 : 0) : ${UNKNOWN_TRUTH}`;
}

function arithmetic(
  source: PipelineSource,
  { operator, type }: Extract<Unboxed, { kind: "arithmetic" }>,
  args: readonly UnboxedLocal[],
  allKnown: string,
): UnboxedLocal {
  const [left, right] = args;
  const isDouble = `(${left.isDouble} || ${right.isDouble})`;
  let result = `${left.name} ${operator} ${right.name}`;
  if (type.representation === "long")
    result = `${allKnown}${operator === "/" ? ` && ${right.name} !== 0n` : ""} ? ${result} : undefined`;
  else if (operator === "/" && type.representation === "integer") result = `Math.trunc(${result})`;
  else if (operator === "/" && type.representation === "number")
    result = `${isDouble} ? ${result} : Math.trunc(${result})`;
  return { ...checked(source, source.hoisted(args, result), type), isDouble };
}

function converted(source: PipelineSource, operand: UnboxedLocal, from: UnboxedType, to: UnboxedType): UnboxedLocal {
  const { name } = operand;
  if (to.representation === "long")
    return source.hoisted([operand], `${name} === ${name} ? BigInt(${name}) : undefined`);
  if (to.representation === "decimal") {
    const factor = EXACT_POWERS_OF_TEN[(to.scale ?? 0) - (from.scale ?? 0)] ?? Number.NaN;
    return checked(source, source.hoisted([operand], `${name} * ${factor}`), to);
  }
  if (from.representation === "long") return source.hoisted([operand], `Number(${name})`);
  if (from.representation === "decimal")
    return source.hoisted([operand], `${name} / ${EXACT_POWERS_OF_TEN[from.scale ?? 0] ?? Number.NaN}`);
  return { ...operand, isDouble: `${from.representation === "double"}` };
}

/** Makes a result unknown if it is no longer exact, or not finite. */
function checked(source: PipelineSource, result: UnboxedLocal, type: UnboxedType): UnboxedLocal {
  const { name } = result;
  const within = (least: string, greatest: string): UnboxedLocal =>
    source.hoisted([result], `${name} <= ${greatest} && ${name} >= ${least} ? ${name} : ${unknown(source, type)}`);
  switch (type.representation) {
    case "integer":
    case "number":
    case "decimal":
      return within(`${-Number.MAX_SAFE_INTEGER}`, `${Number.MAX_SAFE_INTEGER}`);
    case "double":
      return within(`${-Number.MAX_VALUE}`, `${Number.MAX_VALUE}`);
    case "long":
      return within(`${MIN_INTEGER}n`, `${MAX_INTEGER}n`);
    default:
      return result;
  }
}
