// Writes the loops over an atom's rows, and the tests of whether it is a fact.
import type { AtomLiteral } from "../../analysis/rules.js";
import type { Probe, Range, Scan } from "../../ir/operators.js";
import type { Access } from "../../plan/join-steps.js";
import { nameOf } from "../../plan/terms.js";
import { NONE } from "../../store/ids.js";
import { BLOCK_BASE, BLOCK_OFFSET, BLOCK_SIZE } from "../../store/internal/pair-rows.js";
import { ROW_NUMBER } from "../../store/internal/row-index.js";
import { findRow, findTuple, keyNumber, setKey } from "./lookups.js";
import { bindId, keyOf, keysOf, type PipelineSource, UNSET } from "./variables.js";

// An index holds up to this many other columns itself, and saves the join a visit to the row.
const MAX_PAYLOAD = 3;

/** Gives the name of the row's number. */
export function openScan(source: PipelineSource, scan: Scan): string {
  const row = source.fresh("r");
  source.openLoop((label) => `${label}: for (let ${row} = from; ${row} < to; ${row}++) {`);
  if (scan.skipsRetired) skipRetired(source, scan.atom, row);
  matchColumns(source, scan, [], (column) => `rows[${row} * ${scan.atom.terms.length} + ${column}]`);
  return row;
}

/** `skip` is what to do if there are no rows. It gives the name of the index's group, if it uses one. */
export function openProbe(source: PipelineSource, probe: Probe, skip: string): string | undefined {
  const at = source.fresh("i");
  if (probe.method === "block") {
    openBlock(source, probe, skip);
    return undefined;
  }
  if (probe.method === "rows") {
    source.openLoop((label) => `${label}: for (let ${at} = 0; ${at} < ${countOf(source, probe)}; ${at}++) {`);
    matchRow(source, probe, [], at);
    return undefined;
  }
  const { group, words, start, end, payload } = findGroup(source, probe, skip);
  const stop = source.fresh("e");
  source.openLoop(
    (label) => `${label}: for (let ${at} = ${start}, ${stop} = ${end}; ${at} < ${stop}; ${at} += ${payload.length}) {`,
  );
  if (payload[0] === ROW_NUMBER) matchRow(source, probe, probe.keyColumns, source.declare(`${words}[${at}]`).name);
  else matchColumns(source, probe, probe.keyColumns, (column) => `${words}[${at} + ${payload.indexOf(column)}]`);
  return group;
}

/** An expression for the number of rows that a probe would loop over. */
export function probedRows(source: PipelineSource, probe: Probe, skip: string): string {
  if (probe.method === "rows") return countOf(source, probe);
  const { start, end, payload } = findGroup(source, probe, skip);
  return `(${end} - ${start}) / ${payload.length}`;
}

export function openIntersection(
  source: PipelineSource,
  accesses: readonly Access[],
  variable: string,
  skip: string,
): void {
  const lists = accesses.map((access) => findGroup(source, access, skip));
  const [which, words, at, stop] = ["k", "w", "i", "e"].map((prefix) => source.fresh(prefix));
  source.add(`let ${which} = 0, ${words} = ${lists[0].words}, ${at} = ${lists[0].start}, ${stop} = ${lists[0].end};`);
  lists.slice(1).forEach((list, index) => {
    const choice = `${which} = ${index + 1}; ${words} = ${list.words}; ${at} = ${list.start}; ${stop} = ${list.end};`;
    source.add(`if (${list.end} - ${list.start} < ${stop} - ${at}) { ${choice} }`);
  });
  const { label } = source.openLoop((label) => `${label}: for (; ${at} < ${stop}; ${at}++) {`);
  bindId(source, variable, `${words}[${at}]`);
  accesses.forEach(({ atom }, index) => {
    source.add(`if (${which} !== ${index}) {`);
    source.block(() => source.add(`if (!${membership(source, atom)}) continue ${label};`));
    source.add("}");
  });
}

/** An expression that says whether no more rows agree with the first key than with the second. */
export function hasShorterList(source: PipelineSource, accesses: readonly Access[], skip: string): string {
  const [a, b] = accesses.map((access) => findGroup(source, access, skip));
  return `(${a.end} - ${a.start}) * ${b.payload.length} <= (${b.end} - ${b.start}) * ${a.payload.length}`;
}

/** An expression that says whether the atom, all of whose terms are bound, is a fact. */
export function membership(source: PipelineSource, { predicate, terms }: AtomLiteral): string {
  const relation = source.scope.relation(predicate);
  const ids = keysOf(source, terms);
  if (!relation.usesPairs) return `(${findRow(source, relation, ids, false)} >= 0)`;
  const pairs = source.once(`${source.operand(relation)}.pairs()`);
  const set = source.remembered([ids[0]], UNSET, (found) => `${found} = ${pairs}.find(${setKey(ids)});`).name;
  return `(${set} >= 0 && ${pairs}.has(${set}, ${ids[ids.length - 1].name}))`;
}

/** Matches the atom with the relation's row of this number, in the innermost loop. */
export function matchRow(source: PipelineSource, loop: Probe | Range, settled: readonly number[], row: string): void {
  const relation = source.scope.relation(loop.atom.predicate);
  const data = source.once(`${source.operand(relation)}.data`);
  if (loop.skipsRetired) skipRetired(source, loop.atom, row);
  matchColumns(source, loop, settled, (column) => `${data}[${row} * ${relation.arity} + ${column}]`);
}

function countOf(source: PipelineSource, { atom }: Probe): string {
  return source.once(`${source.operand(source.scope.relation(atom.predicate))}.count`);
}

interface Group {
  readonly group: string;
  readonly words: string;
  readonly start: string;
  readonly end: string;
  readonly payload: readonly number[];
}

function findGroup(source: PipelineSource, { atom, keyColumns }: Access, skip: string): Group {
  const relation = source.scope.relation(atom.predicate);
  const others = atom.terms.flatMap((_, column) => (keyColumns.includes(column) ? [] : [column]));
  const payload = relation.volatile || others.length > MAX_PAYLOAD ? [ROW_NUMBER] : others;
  const index = relation.index(keyColumns, payload);
  source.indexes.add(index);
  const name = source.operand(index);
  const key = keyColumns.map((column) => keyOf(source, atom.terms[column]));
  const { name: group } = source.remembered(key, UNSET, (found) =>
    key.length === 1
      ? `${found} = ${keyNumber(source, source.once(`${name}.keys`), key[0].name)};`
      : findTuple(source, source.once(`${name}.tuples`), key, found),
  );
  source.add(`if (${group} < 0) ${skip}`);
  const bounds = source.once(`${name}.bounds`);
  const words = source.once(`${name}.pool.words`);
  return { group, words, start: `${bounds}[2 * ${group}]`, end: `${bounds}[2 * ${group} + 1]`, payload };
}

/** An update needs the table of row numbers anyway, so using it as the index keeps a second one out of the cache. */
function openBlock(source: PipelineSource, { atom, keyColumns: [keyColumn] }: Probe, skip: string): void {
  const pairs = source.once(`${source.operand(source.scope.relation(atom.predicate))}.pairRows()`);
  const [headers, words] = [source.once(`${pairs}.headers`), source.once(`${pairs}.pool.words`)];
  const [block, start, end, base, step, at] = [..."hsebdi"].map((prefix) => source.fresh(prefix));
  source.add(
    `const ${block} = ${pairs}.blockOf(${keyOf(source, atom.terms[keyColumn]).name}); if (${block} < 0) ${skip}`,
    `const ${start} = ${headers}[${block} + ${BLOCK_OFFSET}], ${end} = ${start} + ${headers}[${block} + ${BLOCK_SIZE}];`,
    `const ${base} = ${headers}[${block} + ${BLOCK_BASE}], ${step} = ${base} === ${NONE} ? 2 : 1;`,
  );
  source.openLoop(
    (label) => `${label}: for (let ${at} = ${start} + ${step} - 1; ${at} < ${end}; ${at} += ${step}) {
    if (${words}[${at}] <= 0) continue;`,
  );
  const value = `${step} === 2 ? ${words}[${at} - 1] : ${base} + (${at} - ${start}) | 0`;
  bindId(source, nameOf(atom.terms[1 - keyColumn]) as string, value);
}

function skipRetired(source: PipelineSource, { predicate }: AtomLiteral, row: string): void {
  const retired = source.once(`${source.operand(source.scope.relation(predicate))}.coverRetired()`);
  source.add(`if ((${retired}[${row} >> 5] & (1 << ${row})) !== 0) continue;`);
}

/** Binds the variables that are new, and compares the other columns unless they are `settled`. */
function matchColumns(
  source: PipelineSource,
  { atom: { terms }, loads }: Scan | Probe | Range,
  settled: readonly number[],
  read: (column: number) => string,
): void {
  terms.forEach((term, column) => {
    if (settled.includes(column)) return;
    if (term.kind === "constant" || source.bindings.has(term.name)) {
      source.add(`if (${read(column)} !== ${keyOf(source, term).name}) continue;`);
    } else if (loads.includes(term.name) || terms.some((other, at) => at > column && nameOf(other) === term.name)) {
      bindId(source, term.name, read(column));
    }
  });
}
