import type { Term } from "../../analysis/rules.js";
import { NULL, STRING, type Type } from "../../core/types.js";
import { termsOf } from "../../plan/access.js";
import type { PlanRule } from "../../plan/plan.js";
import { Layers } from "./layers.js";
import type { Matches } from "./matches.js";
import { type NullScope, resolve } from "./nulls.js";
import { newRows, type SqlTable, selectAs } from "./tables.js";
import { all, not, selectList, unionAll } from "./text.js";
import { anyNull, columnsOf, heldAs, isOf, type SqlValue, same, tagged } from "./values.js";

// A table of links has two columns of tagged text: a value, and a lesser one that it must equal. Nulls are greatest.

export const LINK_TYPES: readonly Type[] = [NULL | STRING, NULL | STRING];

const [GREATER, LESSER] = columnsOf(LINK_TYPES);

function link(a: SqlValue, b: SqlValue): SqlValue[] {
  return ["greatest", "least"].map((name) => ({ sql: `${name}(${tagged(a)}, ${tagged(b)})`, type: NULL }));
}

export function equatedBy({ effects }: PlanRule): readonly Term[] {
  return termsOf(effects[0]);
}

/** The links that an equality rule asks for. */
export function linksOf(matches: Matches): string {
  const [a, b] = equatedBy(matches.rule).map((term) => matches.term(term));
  return matches.select(link(a, b), LINK_TYPES, not(same(a, b)));
}

/** The condition on a match that it equates two different constants. */
export function clashes(matches: Matches): string {
  const [a, b] = equatedBy(matches.rule).map((term) => matches.term(term));
  return all([matches.holds, not(same(a, b)), not(anyNull([a, b]))]);
}

export function firstClash(links: SqlTable): string {
  return `SELECT c0, c1 FROM ${links.source} AS link WHERE ${not(isOf(GREATER, NULL))} LIMIT 1`;
}

/** For each null, the least value that it is linked to. */
export function leastLinks(links: SqlTable): string {
  return `SELECT c0, min(${LESSER.sql}) AS c1 FROM ${links.source} AS link WHERE ${isOf(GREATER, NULL)} GROUP BY c0`;
}

/** The links that lead to a value which has a link of its own. */
export function unfinishedLinks({ source }: SqlTable): string {
  return `SELECT link.c0 FROM ${source} AS link SEMI JOIN ${source} AS onward ON onward.c0 = link.c1 LIMIT 1`;
}

function replaced(input: SqlTable, merged: SqlTable, columns: (cells: SqlValue[]) => SqlValue[]): [Layers, SqlValue[]] {
  const layers = new Layers(input.source);
  const scope: NullScope = { merged, replacements: NULL, hasEndless: false };
  const cells = columnsOf(input.types);
  const chosen = columns(cells);
  return [layers, cells.map((cell) => (chosen.includes(cell) ? resolve(cell, layers, scope) : cell))];
}

/** The links, each made longer by one of `onward`. */
export function followed(links: SqlTable, onward: SqlTable): string {
  const [layers, cells] = replaced(links, onward, (both) => both.slice(1));
  return layers.select(selectList(cells.map(({ sql }) => sql)));
}

/** What stands for each merged null once `step` has merged more of them. */
export function extended(merged: SqlTable, step: SqlTable): string {
  return unionAll([followed(merged, step), selectAs(step, LINK_TYPES)]);
}

/** The links that are left once `step` has merged some nulls. Those between constants are found again by their rule. */
export function remainingLinks(links: SqlTable, step: SqlTable): string {
  const [layers, [a, b]] = replaced(links, step, (both) => both);
  const list = selectList(link(a, b).map(({ sql }) => sql));
  return newRows([layers.select(list, [not(same(a, b)), anyNull([a, b])])], undefined, undefined);
}

/** The facts with each merged null replaced, in columns of `types`. */
export function rewritten(facts: SqlTable, merged: SqlTable, types: readonly Type[]): string {
  const [layers, cells] = replaced(facts, merged, (every) => every);
  return layers.select(selectList(cells.map((cell, at) => heldAs(cell, types[at]))));
}
