// The store's most frequent paths, written out so that its arrays and sizes stay in registers across a loop.
import { NONE, RANGE_SHIFT } from "../../store/ids.js";
import { BIT_WORDS, EXTENT, OFFSET } from "../../store/internal/pair-set.js";
import type { StoredRelation } from "../../store/internal/stored-relation.js";
import { HASH_FACTOR, HASH_SHIFT } from "../../store/tuple-table.js";
import type { KernelSource, Local } from "./source.js";

/** An expression for the number that a `KeyMap`, which does not change while the pipeline runs, has for `id`. */
export function keyNumber(source: KernelSource, keys: string, id: string): string {
  const window = source.once(`${keys}.window`);
  const offset = `(${id} - ${source.once(`${keys}.base | 0`)} | 0)`;
  const size = source.once(`${window}.length | 0`);
  return `${offset} >= 0 && ${offset} < ${size} ? ${window}[${offset}] - 1 | 0 : ${keys}.find(${id})`;
}

/** Statements that set `result` to the row of a `TupleTable` that has these ids, or to -1. */
export function findTuple(source: KernelSource, table: string, ids: readonly Local[], result: string): string {
  const ready = source.once(`${table}.hashAll()`);
  const mixing = ids.map(({ name }) => `h = Math.imul(h ^ h >>> ${HASH_SHIFT} ^ ${name}, ${HASH_FACTOR});`);
  const equal = ids.map(({ name }, column) => ` && data[${result} * ${ids.length} + ${column}] === ${name}`);
  return `{ let h = ${ids.length}; ${mixing.join(" ")}
    const slots = ${ready}.slots, data = ${ready}.data, mask = slots.length - 2 | 0;
    for (let slot = h >>> Math.clz32(mask) & mask; ; slot = slot + 2 & mask) {
      ${result} = slots[slot + 1] - 1 | 0;
      if (${result} < 0 || (slots[slot] === h${equal.join("")})) break;
    } }`;
}

/** The name of the number of the relation's row with these ids, which is -1 if there is none. */
export function findRow(
  source: KernelSource,
  relation: StoredRelation,
  ids: readonly Local[],
  usesBlocks: boolean,
): string {
  const name = source.operand(relation);
  if (usesBlocks && ids.length === 2) {
    const [key, value] = [ids[relation.pairKey], ids[1 - relation.pairKey]];
    return source.declare(`${source.once(`${name}.pairRows()`)}.find(${key.name}, ${value.name})`).name;
  }
  const row = source.fresh("r");
  source.add(`let ${row}; ${findTuple(source, name, ids, row)}`);
  return row;
}

/** Adds a row that is known to be new. */
export function emitAppend(source: KernelSource, relation: StoredRelation, ids: readonly Local[]): void {
  const name = source.operand(relation);
  const cells = ids.map((id, column) => `data[start + ${column}] = ${id.name};`);
  source.add(`{
    const start = ${name}.count * ${ids.length};
    if (start + ${ids.length} > ${name}.data.length) ${name}.reserve(1);
    const data = ${name}.data; ${cells.join(" ")} ${name}.count++;
  }`);
}

/** An expression for the key under which a relation of one or two columns keeps this row in its `pairs`. */
export function setKey(ids: readonly Local[]): string {
  return ids.length === 2 ? ids[0].name : `(${ids[0].name} >> ${RANGE_SHIFT})`;
}

/** Adds a row to a relation of one or two columns. The header of the set last used is kept in variables. */
export function emitPairInsertion(source: KernelSource, relation: StoredRelation, ids: readonly Local[]): void {
  const name = source.operand(relation);
  const pairs = source.once(`${name}.pairs()`);
  const key = setKey(ids);
  const value = ids[ids.length - 1].name;
  const [lastKey, set, offset, size, first] = ["key", "set", "offset", "size", "first"].map((part) =>
    source.state(`${pairs}${part}`, part === "key" ? `${NONE}` : "0"),
  );
  const words = source.state(`${pairs}words`, `${pairs}.pool.words`);
  const readHeader = `const headers = ${pairs}.headers; ${offset} = headers[${set} + ${OFFSET}];
    ${size} = headers[${set} + ${BIT_WORDS}]; ${first} = headers[${set} + ${EXTENT}];`;
  const append = `${name}.${ids.length === 2 ? `appendPair(${key}, ${value})` : `appendSingle(${value})`};`;
  source.add(`{
    if (${key} !== ${lastKey}) { ${lastKey} = ${key}; ${set} = ${pairs}.open(${key}); ${readHeader} }
    const word = (${value} >> 5) - ${first} | 0;
    if (word >= 0 && word < ${size}) {
      const at = ${offset} + word | 0, bits = ${words}[at];
      if ((bits & 1 << ${value}) === 0) { ${words}[at] = bits | 1 << ${value}; ${append} }
    } else if (${pairs}.addOutsideBits(${set}, ${value})) { ${append} ${words} = ${pairs}.pool.words; ${readHeader} }
  }`);
}
