import type { PostStep } from "../analysis/declarations.js";
import type { Predicate } from "../analysis/program.js";
import { formatInterval, PART_NAMES, positionOf, trailingEnds } from "../analysis/temporal/ends.js";
import {
  argumentColumns,
  type IntervalMapping,
  intervalColumns,
  trailingLayout,
  widenedMappings,
} from "../analysis/temporal/model.js";
import { ExitCode, failure } from "../core/diagnostic.js";
import { formatFact } from "../core/literal.js";
import type { Value } from "../core/value.js";
import type { Dictionary } from "../store/dictionary.js";
import { allocate } from "../store/memory.js";
import type { Rows } from "../store/rows.js";
import { keepBest } from "../temporal/best.js";
import type { History } from "../temporal/history.js";
import { TimedRelation } from "../temporal/timed-relation.js";
import { rank, type Times } from "../temporal/times.js";
import { applyPost, limitOf, scoresOf } from "./post.js";
import { valuesOfRow } from "./row-values.js";
import type { Table } from "./table.js";

export interface TimedRequest {
  readonly predicate: Predicate;
  readonly history: History;
  readonly destination: "printed" | "target";
  /** Only the facts that hold then are wanted. */
  readonly at: Value | undefined;
  /** Casts rows to the types of the table. Further columns pass through. */
  readonly cast: (rows: Rows) => Rows;
}

/** The facts of a timed predicate as they are written: one row for each maximal interval. */
export function timedTable(table: Table, request: TimedRequest): Table {
  const { predicate, history, destination, at } = request;
  const { dictionary } = history.database;
  const { post } = predicate;
  const facts = post.reduce((kept, step) => filtered(kept, step, dictionary), castFacts(table, request));
  const ordering = post.filter((step) => step.kind === "orderby" || step.kind === "certain");
  const sorted = applyPost(facts.rows, ordering, dictionary);

  const cut = at === undefined ? undefined : history.timeline.cutAt(at);
  let room = limitOf(post);
  const intervals = Array.from({ length: sorted.count }, (_, row): Times => {
    facts.rows.loadKey(sorted, row);
    const all = facts.find();
    const passed = cut === undefined ? 0 : rank(all, cut);
    const times = cut === undefined ? all : all.slice(passed & ~1, passed + (passed & 1));
    const kept = times.length <= 2 * room ? times : times.slice(0, 2 * room);
    room -= kept.length / 2;
    return kept;
  });

  const mapping = destination === "target" ? history.settings.mappings.get(predicate.name) : undefined;
  const lines = expanded(sorted, intervals, history, cut === undefined || mapping !== undefined);
  if (lines.arity === sorted.arity) return { ...table, rows: lines };
  const names = PART_NAMES.map((name) => unusedName(name, table.columnNames));
  const columnNames = [...table.columnNames, ...names];
  const whole = {
    ...table,
    columnNames,
    columnTypes: [...table.columnTypes, ...names.map(() => undefined)],
    rows: lines,
  };
  return destination === "printed" ? { ...whole, hasIntervals: true } : forTarget(whole, mapping, request);
}

/** Facts that a cast makes equal hold whenever one of them does. */
function castFacts({ name, rows }: Table, { history, cast }: TimedRequest): TimedRelation {
  const relation = history.database.find(name);
  const facts = TimedRelation.scratch(rows.arity);
  if (!relation) return facts;
  const source = history.timed(relation);
  if (cast(rows) === rows) return source;
  const arity = rows.arity + 1;
  const data = allocate(rows.count * arity);
  for (let row = 0; row < rows.count; row++) {
    data.set(rows.data.subarray(row * rows.arity, (row + 1) * rows.arity), row * arity);
    data[row * arity + rows.arity] = row;
  }
  const numbered = cast({ arity, count: rows.count, data }).data;
  for (let row = 0; row < rows.count; row++) {
    facts.rows.key.set(numbered.subarray(row * arity, row * arity + rows.arity));
    facts.addTimes(facts.open(), source.timesOf(numbered[row * arity + rows.arity]));
  }
  return facts;
}

/** A filter that compares facts compares those of each instant. */
function filtered(facts: TimedRelation, step: PostStep, dictionary: Dictionary): TimedRelation {
  const best = (kept: TimedRelation, column: number, group: readonly number[]): TimedRelation =>
    keepBest(kept, group, scoresOf(kept.rows, column, step.kind.endsWith("max"), dictionary));
  if ("group" in step) return best(facts, step.column, step.group);
  if (!("columns" in step)) return facts;
  const group = Array.from({ length: facts.rows.arity }, (_, at) => at).filter((at) => !step.columns.includes(at));
  return step.columns.reduce((kept, column) => best(kept, column, group), facts);
}

function expanded(facts: Rows, intervals: readonly Times[], history: History, withIntervals: boolean): Rows {
  const { dictionary } = history.database;
  const arity = facts.arity + (withIntervals ? PART_NAMES.length : 0);
  const count = intervals.reduce((sum, times) => sum + times.length / 2, 0);
  const data = allocate(count * arity);
  let next = 0;
  intervals.forEach((times, row) => {
    for (let at = 0; at < times.length; at += 2) {
      for (let column = 0; column < facts.arity; column++) data[next++] = facts.data[row * facts.arity + column];
      if (!withIntervals) continue;
      const { start, end, startClosed, endClosed } = history.timeline.endsOf(times[at], times[at + 1]);
      for (const part of [start, end, startClosed, endClosed]) data[next++] = dictionary.encode(part);
    }
  });
  return { arity, count, data };
}

/** Puts the parts of each interval where the mapping wants them. A missing end is a null, which any column can hold. */
function forTarget(table: Table, mapping: IntervalMapping | undefined, { predicate, history }: TimedRequest): Table {
  const { dictionary } = history.database;
  const { rows, name } = table;
  const arity = rows.arity - PART_NAMES.length;
  const layout = mapping?.layout ?? trailingLayout(arity);
  const width = arity + intervalColumns(layout).length;
  const columns = argumentColumns(layout, width);
  const sources = Array.from({ length: width }, (_, column) => {
    const part = layout.findIndex((one) => "column" in one && one.column === column);
    return part < 0 ? columns.indexOf(column) : arity + part;
  });
  const data = allocate(rows.count * width);
  for (let row = 0; row < rows.count; row++) {
    const values = valuesOfRow(rows, row, dictionary);
    const ends = trailingEnds(values);
    const lost = layout.findIndex((part, at) => {
      const written = "value" in part ? part.value : values[sources[part.column]];
      if (at < 2) return positionOf(written) !== positionOf(values[arity + at]);
      return written !== values[arity + at] && typeof values[arity + at - 2] !== "string";
    });
    if (lost >= 0) {
      const message = `the mapping of ${name} cannot hold ${formatFact(name, values.slice(0, arity))}@${formatInterval(ends)}`;
      const hint = `give ${PART_NAMES[lost]} a column of its own`;
      throw failure(ExitCode.reasoning, "interval-lost", message, { span: mapping?.span, hint });
    }
    sources.forEach((source, column) => {
      const isUnbounded = source >= arity && typeof values[source] === "string";
      data[row * width + column] = isUnbounded ? dictionary.freshNull() : rows.data[row * rows.arity + source];
    });
  }
  const { change } = predicate;
  const mappings = mapping ? widenedMappings(predicate.mappings, mapping) : predicate.mappings;
  return {
    name,
    columnNames: sources.map(
      (source, at) => mappings.find(({ position }) => position === at)?.name ?? table.columnNames[source],
    ),
    // Times are written as they are, whatever type their mappings give them for reading.
    columnTypes: sources.map((source) => (source < arity ? table.columnTypes[source] : "any")),
    rows: { arity: width, count: rows.count, data },
    target: { mappings, change: change && { ...change, keys: change.keys.map((key) => columns[key]) } },
  };
}

function unusedName(name: string, taken: readonly string[]): string {
  return taken.some((other) => other.toLowerCase() === name.toLowerCase()) ? unusedName(`${name}_`, taken) : name;
}
