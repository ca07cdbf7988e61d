import type { Atom } from "../../analysis/rules.js";
import type { Access } from "../../plan/join-steps.js";
import { nameOf } from "../../plan/terms.js";
import { NONE } from "../../store/ids.js";
import { BLOCK_BASE, BLOCK_OFFSET, BLOCK_SIZE } from "../../store/pair-rows.js";
import type { Relation } from "../../store/relation.js";
import type { Loop } from "../codegen/atoms.js";
import { findTuple } from "../codegen/lookups.js";
import type { Source } from "../codegen/source.js";

// Following a change needs the row numbers of a relation. These joins use the table that has them as their index and
// as their test of membership too, so that it is the only one to be built, kept up to date and held in the cache.

/** The name of the number of the row that an atom with bound terms matches, which is -1 if there is none. */
export function findRow(source: Source, { predicate, terms }: Atom): string {
  const relation = source.scope.relation(predicate);
  const name = source.operand(relation);
  const row = source.fresh("r");
  if (terms.length === 2) {
    const [key, value] = [relation.pairKey, 1 - relation.pairKey].map((column) => source.term(terms[column]));
    source.add(`const ${row} = ${source.once(`${name}.pairRows()`)}.find(${key}, ${value});`);
  } else {
    source.add(`let ${row}; ${findTuple(source, name, terms, row)}`);
  }
  return row;
}

/** Whether one block of the relation's `PairRows` has the rows for a key of these columns. */
export function isBlockKey({ arity, pairKey }: Relation, keyColumns: readonly number[]): boolean {
  return arity === 2 && keyColumns.length === 1 && keyColumns[0] === pairKey;
}

/** Loops over such a block. `skip` is what to do if there is none. */
export function openBlock(source: Source, { atom, keyColumns: [keyColumn] }: Access, skip: string): Loop {
  const pairs = source.once(`${source.operand(source.scope.relation(atom.predicate))}.pairRows()`);
  const [headers, words] = [source.once(`${pairs}.headers`), source.once(`${pairs}.pool.words`)];
  const [label, block, start, end, base, step, at] = [..."Lhsebdi"].map((prefix) => source.fresh(prefix));
  source.add(
    `const ${block} = ${pairs}.blockOf(${source.term(atom.terms[keyColumn])}); if (${block} < 0) ${skip}`,
    `const ${start} = ${headers}[${block} + ${BLOCK_OFFSET}], ${end} = ${start} + ${headers}[${block} + ${BLOCK_SIZE}];`,
    `const ${base} = ${headers}[${block} + ${BLOCK_BASE}], ${step} = ${base} === ${NONE} ? 2 : 1;`,
    `${label}: for (let ${at} = ${start} + ${step} - 1; ${at} < ${end}; ${at} += ${step}) {`,
    `if (${words}[${at}] <= 0) continue ${label};`,
  );
  const value = `${step} === 2 ? ${words}[${at} - 1] : ${base} + (${at} - ${start}) | 0`;
  source.bind(nameOf(atom.terms[1 - keyColumn]) as string, value);
  return { label };
}
