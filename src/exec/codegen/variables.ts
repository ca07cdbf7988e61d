// A rule's variables in generated code. One from a row is an id, and one from a formula is a value until a row needs it.
import type { Term } from "../../analysis/rules.js";
import type { UnboxedType } from "../../ir/expressions.js";
import { FAILED, NONE } from "../../store/ids.js";
import { boxing, encoding, isKnown, type UnboxedLocal } from "./representations.js";
import type { KernelSource, Local } from "./source.js";

export interface Computed {
  /** The value, wherever `unboxed` is missing or unknown. */
  readonly boxed: Local;
  readonly unboxed?: UnboxedLocal & { readonly type: UnboxedType };
}

export interface Stored {
  readonly id: Local;
  /** Expressions for its magnitude, which is NaN for a null, and for the type of all the values that it can have. */
  readonly sorted?: { readonly magnitude: string; readonly type: string };
}

export type VariableCode = Stored | Computed;
export type PipelineSource = KernelSource<VariableCode>;

/** No group or set has this number, and no failed look-up gives it. */
export const UNSET: string = "-99";

export function bindId(source: PipelineSource, variable: string, expression: string): void {
  source.bindings.set(variable, { id: source.declare(expression) });
}

export function bindingOf(source: PipelineSource, term: Term): VariableCode {
  if (term.kind === "variable") return source.bindings.get(term.name) as VariableCode;
  return { id: { name: source.operand(source.scope.dictionary.encode(term.value)), depth: 0 } };
}

/** The id of a value that is to be stored. */
export function idOf(source: PipelineSource, term: Term): Local {
  return encoded(source, bindingOf(source, term), true);
}

/** The id under which to look a value up. If it has none, this is one that no row holds. */
export function keyOf(source: PipelineSource, term: Term): Local {
  return encoded(source, bindingOf(source, term), false);
}

export function encoded(source: PipelineSource, binding: VariableCode, adds: boolean): Local {
  if ("id" in binding) return binding.id;
  const { boxed, unboxed } = binding;
  const general = `${source.dictionary}.${adds ? "encode" : "find"}(${boxed.name})`;
  const id = unboxed
    ? `${isKnown(unboxed.type, unboxed)} ? ${encoding(source, unboxed.type, unboxed, adds)} : ${general}`
    : general;
  return source.remembered(
    [boxed],
    `${NONE}`,
    (name) => `${name} = ${id};${adds ? "" : ` if (${name} === ${NONE}) ${name} = ${FAILED};`}`,
  );
}

export function boxedOf(source: PipelineSource, binding: VariableCode): Local {
  if ("id" in binding) {
    return source.remembered(
      [binding.id],
      "undefined",
      (name) => `${name} = ${source.dictionary}.decode(${binding.id.name});`,
    );
  }
  const { boxed, unboxed } = binding;
  if (!unboxed) return boxed;
  const value = `${isKnown(unboxed.type, unboxed)} ? ${boxing(source, unboxed.type, unboxed)} : ${boxed.name}`;
  return source.remembered([boxed], "undefined", (name) => `${name} = ${value};`);
}

/** Statements that write values into the array that `array` names. */
export function writeAll(source: PipelineSource, array: string, values: readonly Local[], offset: number = 0): string {
  return values.map(({ name }, at) => `${source.once(array)}[${at + offset}] = ${name};`).join(" ");
}

export function idsOf(source: PipelineSource, terms: readonly Term[]): Local[] {
  return terms.map((term) => idOf(source, term));
}

export function keysOf(source: PipelineSource, terms: readonly Term[]): Local[] {
  return terms.map((term) => keyOf(source, term));
}
