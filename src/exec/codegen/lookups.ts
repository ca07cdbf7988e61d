import type { Term } from "../../analysis/rules.js";
import { NONE, RANGE_SHIFT } from "../../store/ids.js";
import { BIT_WORDS, EXTENT, OFFSET } from "../../store/pair-set.js";
import type { Relation } from "../../store/relation.js";
import { HASH_FACTOR, HASH_SHIFT } from "../../store/tuple-table.js";
import type { Source } from "./source.js";

// The storage's most frequent paths, written out so that its arrays and sizes stay in registers across a loop.

/** An expression for the number that a `KeyMap`, which does not change while the join runs, has for `id`. */
export function keyNumber(source: Source, keys: string, id: string): string {
  const window = source.once(`${keys}.window`);
  const offset = `(${id} - ${source.once(`${keys}.base | 0`)} | 0)`;
  const size = source.once(`${window}.length | 0`);
  return `${offset} >= 0 && ${offset} < ${size} ? ${window}[${offset}] - 1 | 0 : ${keys}.find(${id})`;
}

/** Statements that set `result` to the row of a `TupleTable` that has these terms, or to -1. */
export function findTuple(source: Source, table: string, terms: readonly Term[], result: string): string {
  const ready = source.once(`${table}.hashAll()`);
  const ids = terms.map((term) => source.term(term));
  const mixing = ids.map((id) => `h = Math.imul(h ^ h >>> ${HASH_SHIFT} ^ ${id}, ${HASH_FACTOR});`);
  const equal = ids.map((id, column) => ` && data[${result} * ${ids.length} + ${column}] === ${id}`);
  return `{ let h = ${ids.length}; ${mixing.join(" ")}
    const slots = ${ready}.slots, data = ${ready}.data, mask = slots.length - 2 | 0;
    for (let slot = h >>> Math.clz32(mask) & mask; ; slot = slot + 2 & mask) {
      ${result} = slots[slot + 1] - 1 | 0;
      if (${result} < 0 || (slots[slot] === h${equal.join("")})) break;
    } }`;
}

/** Adds a row that is known to be new. */
export function emitAppend(source: Source, relation: Relation, terms: readonly Term[]): void {
  const name = source.operand(relation);
  const cells = terms.map((term, column) => `data[start + ${column}] = ${source.term(term)};`);
  source.add(`{
    const start = ${name}.count * ${terms.length};
    if (start + ${terms.length} > ${name}.data.length) ${name}.reserve(1);
    const data = ${name}.data; ${cells.join(" ")} ${name}.count++;
  }`);
}

/** An expression for the key under which a relation of one or two columns keeps this row in its `pairs`. */
export function setKey(source: Source, terms: readonly Term[]): string {
  return terms.length === 2 ? source.term(terms[0]) : `(${source.term(terms[0])} >> ${RANGE_SHIFT})`;
}

/** Adds a row to a relation of one or two columns. The header of the set last used is kept in variables. */
export function emitPairInsertion(source: Source, relation: Relation, terms: readonly Term[]): void {
  const name = source.operand(relation);
  const pairs = source.once(`${name}.pairs()`);
  const key = setKey(source, terms);
  const value = source.term(terms[terms.length - 1]);
  const [lastKey, set, offset, size, first] = ["key", "set", "offset", "size", "first"].map((part) =>
    source.state(`${pairs}${part}`, part === "key" ? `${NONE}` : "0"),
  );
  const words = source.state(`${pairs}words`, `${pairs}.pool.words`);
  const readHeader = `const headers = ${pairs}.headers; ${offset} = headers[${set} + ${OFFSET}];
    ${size} = headers[${set} + ${BIT_WORDS}]; ${first} = headers[${set} + ${EXTENT}];`;
  const append = `${name}.${terms.length === 2 ? `appendPair(${key}, ${value})` : `appendSingle(${value})`};`;
  source.add(`{
    if (${key} !== ${lastKey}) { ${lastKey} = ${key}; ${set} = ${pairs}.open(${key}); ${readHeader} }
    const word = (${value} >> 5) - ${first} | 0;
    if (word >= 0 && word < ${size}) {
      const at = ${offset} + word | 0, bits = ${words}[at];
      if ((bits & 1 << ${value}) === 0) { ${words}[at] = bits | 1 << ${value}; ${append} }
    } else if (${pairs}.addOutsideBits(${set}, ${value})) { ${append} ${words} = ${pairs}.pool.words; ${readHeader} }
  }`);
}
