import type { Value } from "../../src/core/value.js";
import { Dictionary } from "../../src/store/dictionary.js";

export function nullOf(label: number): Value {
  return { kind: "null", label };
}

/** A table with these facts, in this order. */
export function tableOf(name: string, facts: readonly (readonly Value[])[], dictionary = new Dictionary()) {
  const arity = facts[0]?.length ?? 0;
  const data = Int32Array.from(facts.flat(), (value) => dictionary.encode(value));
  const columnNames = Array.from({ length: arity }, (_, at) => `C${at}`);
  return { table: { name, columnNames, columnTypes: [], rows: { arity, count: facts.length, data } }, dictionary };
}

export function textOf(chunks: Iterable<string | Uint8Array>): string {
  return Buffer.concat(Array.from(chunks, (chunk) => Buffer.from(chunk))).toString();
}
