// Writes a search in an ordered index, and the loop over what it finds.
import { NULL } from "../../core/types.js";
import type { Range, RangeKey } from "../../ir/operators.js";
import { KEY } from "../../plan/bounds.js";
import { REMOVED_ROW } from "../../store/internal/ordered-index.js";
import { RangeSearch } from "../../store/internal/range-search.js";
import { orderedIndexFor } from "../join/row-keys.js";
import { matchRow } from "./atoms.js";
import { emitTest, emitValue } from "./formulas.js";
import type { Local } from "./source.js";
import { boxedOf, keysOf, type PipelineSource, type VariableCode, writeAll } from "./variables.js";

export interface OpenRange {
  /** The name of a boolean: whether the conditions that the search settles need no further test. */
  readonly isExact: string;
  /** Statements for after each match. */
  readonly afterMatch: string;
}

/** Gives the name of the `RangeSearch`, with its runs found. */
export function emitSearch(source: PipelineSource, range: Range): string {
  const { atom, keyColumns, equalities } = range;
  const index = orderedIndexFor(range, source.scope);
  source.indexes.add(index);
  const search = source.operand(new RangeSearch(index, keyColumns.length, equalities.length, source.scope.dictionary));
  const key = keysOf(
    source,
    keyColumns.map((column) => atom.terms[column]),
  );
  const values = equalities.map(({ value }) => boxedOf(source, emitValue(source, value, {})));
  source.add(
    `${writeAll(source, `${search}.key`, key)} ${writeAll(source, `${search}.values`, values)} ${search}.open();`,
  );
  emitBounds(source, `${search}.narrow`, range.order, (at) => keyAt(source, source.operand(index), at));
  emitBounds(source, `${search}.prune`, range.second, (id) => ({ id }));
  source.add(`${search}.close();`);
  return search;
}

export function openRange(source: PipelineSource, range: Range, search: string): OpenRange {
  const [runs, run, low, high, isBack] = [..."wkieb"].map((prefix) => source.fresh(prefix));
  const isExact = source.declare(`${search}.isExact`).name;
  const rows = source.once(`${search}.index.rows`);
  const { label } = source.openLoop(
    (label) => `for (let ${run} = 0, ${runs} = ${search}.runs; ${run} < ${search}.length; ${run} += 2) {
      ${label}: for (let ${low} = ${runs}[${run}], ${high} = ${runs}[${run} + 1], ${isBack} = false; ${low} < ${high}; ) {`,
    "} }",
  );
  const row = source.declare(`${rows}[${range.ends ? `${isBack} ? --${high} : ` : ""}${low}++]`).name;
  source.add(`if (${row} === ${REMOVED_ROW}) continue;`);
  // Where the value for a computed key fails, the search gives every row.
  matchRow(source, range, range.equalities.length > 0 ? [] : range.keyColumns, row);
  const mayTurn = range.ends === "uniform" ? `${isExact} && ${search}.hasUniformKeys` : isExact;
  const turn = `if (${mayTurn}) { if (${isBack}) break ${label}; ${isBack} = true; continue ${label}; }`;
  return { isExact, afterMatch: range.ends ? turn : "" };
}

/** Each test becomes a function of the key. It counts as a loop, so that the rest of the test is computed before it. */
function emitBounds(
  source: PipelineSource,
  method: string,
  key: RangeKey | undefined,
  keyOf: (argument: Local) => VariableCode,
): void {
  for (const { test, computes } of key?.bounds ?? []) {
    source.block(() => {
      source.openLoop(() => `${method}((key) => {`, `}, ${computes});`);
      source.bindings.set(KEY, keyOf({ name: "key", depth: source.depth }));
      source.add(`return ${emitTest(source, test, { refusesText: computes })};`);
    });
  }
}

/** While all the keys are of one kind, their magnitudes are their values, and lie side by side in the index. */
function keyAt(source: PipelineSource, index: string, position: Local): VariableCode {
  const id = source.declare(`${source.once(`${index}.keys`)}[${position.name}]`);
  const magnitude = `${source.once(`${index}.magnitudes`)}[${position.name}]`;
  return { id, sorted: { magnitude, type: source.once(`${index}.keyType & ${~NULL}`) } };
}
