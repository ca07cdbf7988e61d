import type { AtomLiteral } from "../../analysis/rules.js";
import type { Access } from "../../plan/join-steps.js";
import { nameOf } from "../../plan/terms.js";
import type { Relation } from "../../store/relation.js";
import { ROW_NUMBER } from "../../store/row-index.js";
import { findTuple, keyNumber, setKey } from "./lookups.js";
import type { Source } from "./source.js";

// An index holds up to this many other columns itself, and saves the join a visit to the row.
const MAX_PAYLOAD = 3;

/** An open loop. Its body follows, and then one closing brace. */
export interface Loop {
  readonly label: string;
  /** The number of the index group that it runs over. */
  readonly group?: string;
  /** The number of the row that a scan is at. */
  readonly row?: string;
}

/** Variables that are read after they are bound. No other is loaded. */
type Wanted = (variable: string) => boolean;

export function openScan(source: Source, atom: AtomLiteral, volatile: Relation | undefined, wanted: Wanted): Loop {
  const label = source.fresh("L");
  const row = source.fresh("r");
  source.add(`${label}: for (let ${row} = from; ${row} < to; ${row}++) {`);
  if (volatile) skipRetired(source, volatile, row, label);
  matchColumns(source, atom, [], (column) => `rows[${row} * ${atom.terms.length} + ${column}]`, label, wanted);
  return { label, row };
}

/** Loops over the rows that agree with the key. `skip` is what to do if there are none. */
export function openProbe(source: Source, access: Access, skip: string, wanted: Wanted): Loop {
  const { atom, keyColumns } = access;
  const relation = source.scope.relation(atom.predicate);
  const label = source.fresh("L");
  const at = source.fresh("i");
  const inRow = (row: string, column: number): string =>
    `${source.once(`${source.operand(relation)}.data`)}[${row} * ${relation.arity} + ${column}]`;
  if (keyColumns.length === 0) {
    source.add(`${label}: for (let ${at} = 0; ${at} < ${source.once(`${source.operand(relation)}.count`)}; ${at}++) {`);
    if (relation.volatile) skipRetired(source, relation, at, label);
    matchColumns(source, atom, [], (column) => inRow(at, column), label, wanted);
    return { label };
  }

  const { group, words, start, end, payload } = findGroup(source, access, skip);
  const stop = source.fresh("e");
  source.add(`${label}: for (let ${at} = ${start}, ${stop} = ${end}; ${at} < ${stop}; ${at} += ${payload.length}) {`);
  if (payload[0] === ROW_NUMBER) {
    const row = source.fresh("r");
    source.add(`const ${row} = ${words}[${at}];`);
    if (relation.volatile) skipRetired(source, relation, row, label);
    matchColumns(source, atom, keyColumns, (column) => inRow(row, column), label, wanted);
  } else {
    matchColumns(source, atom, keyColumns, (column) => `${words}[${at} + ${payload.indexOf(column)}]`, label, wanted);
  }
  return { label, group };
}

/** Loops over the shortest of several lists of one variable's values, and keeps those that the other atoms have too. */
export function openIntersection(source: Source, accesses: readonly Access[], variable: string, skip: string): Loop {
  const lists = accesses.map((access) => findGroup(source, access, skip));
  const [label, which, words, at, stop] = ["L", "k", "w", "i", "e"].map((prefix) => source.fresh(prefix));
  source.add(`let ${which} = 0, ${words} = ${lists[0].words}, ${at} = ${lists[0].start}, ${stop} = ${lists[0].end};`);
  lists.slice(1).forEach((list, index) => {
    const choice = `${which} = ${index + 1}; ${words} = ${list.words}; ${at} = ${list.start}; ${stop} = ${list.end};`;
    source.add(`if (${list.end} - ${list.start} < ${stop} - ${at}) { ${choice} }`);
  });
  source.add(`${label}: for (; ${at} < ${stop}; ${at}++) {`);
  source.bind(variable, `${words}[${at}]`);
  accesses.forEach(({ atom }, index) => {
    source.add(`if (${which} !== ${index}) {`);
    source.add(`if (!${membership(source, atom)}) continue ${label};`, "}");
  });
  return { label };
}

/** An expression that says whether no more rows agree with the first key than with the second. */
export function hasShorterList(source: Source, first: Access, second: Access, skip: string): string {
  const [a, b] = [first, second].map((access) => findGroup(source, access, skip));
  return `(${a.end} - ${a.start}) * ${b.payload.length} <= (${b.end} - ${b.start}) * ${a.payload.length}`;
}

/** An expression that says whether the atom, all of whose terms are bound, is a fact. */
export function membership(source: Source, { predicate, terms }: AtomLiteral): string {
  const relation = source.scope.relation(predicate);
  const name = source.operand(relation);
  if (!relation.usesPairs) {
    const row = source.fresh("r");
    source.add(`let ${row}; ${findTuple(source, name, terms, row)}`);
    return `(${row} >= 0)`;
  }
  const pairs = source.once(`${name}.pairs()`);
  const set = source.remembered([terms[0]], (found) => `${found} = ${pairs}.find(${setKey(source, terms)});`);
  return `(${set} >= 0 && ${pairs}.has(${set}, ${source.term(terms[terms.length - 1])}))`;
}

interface Group {
  readonly group: string;
  readonly words: string;
  readonly start: string;
  readonly end: string;
  readonly payload: readonly number[];
}

function findGroup(source: Source, { atom, keyColumns }: Access, skip: string): Group {
  const relation = source.scope.relation(atom.predicate);
  const others = atom.terms.flatMap((_, column) => (keyColumns.includes(column) ? [] : [column]));
  const payload = relation.volatile || others.length > MAX_PAYLOAD ? [ROW_NUMBER] : others;
  const index = relation.index(keyColumns, payload);
  source.indexes.add(index);
  const name = source.operand(index);
  const key = keyColumns.map((column) => atom.terms[column]);
  const group = source.remembered(key, (found) =>
    key.length === 1
      ? `${found} = ${keyNumber(source, source.once(`${name}.keys`), source.term(key[0]))};`
      : findTuple(source, source.once(`${name}.tuples`), key, found),
  );
  source.add(`if (${group} < 0) ${skip}`);
  const bounds = source.once(`${name}.bounds`);
  const words = source.once(`${name}.pool.words`);
  return { group, words, start: `${bounds}[2 * ${group}]`, end: `${bounds}[2 * ${group} + 1]`, payload };
}

function skipRetired(source: Source, relation: Relation, row: string, label: string): void {
  const retired = source.once(`${source.operand(relation)}.coverRetired()`);
  source.add(`if ((${retired}[${row} >> 5] & (1 << ${row})) !== 0) continue ${label};`);
}

/** Binds the variables that are new, and compares the columns that the key has not already settled. */
function matchColumns(
  source: Source,
  { terms }: AtomLiteral,
  keyColumns: readonly number[],
  read: (column: number) => string,
  label: string,
  wanted: Wanted,
): void {
  terms.forEach((term, column) => {
    if (keyColumns.includes(column)) return;
    if (term.kind === "constant" || source.isBound(term.name)) {
      source.add(`if (${read(column)} !== ${source.term(term)}) continue ${label};`);
    } else if (wanted(term.name) || terms.some((other, at) => at > column && nameOf(other) === term.name)) {
      source.bind(term.name, read(column));
    }
  });
}
