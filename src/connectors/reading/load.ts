import type { Binding } from "../../analysis/declarations.js";
import type { CheckedProgram, Predicate } from "../../analysis/program.js";
import { meetingsOf } from "../../analysis/types/flow.js";
import type { Database } from "../../store/database.js";
import { resolveOrFail } from "../check.js";
import type { QueryArguments } from "../connector.js";
import type { LoadContext } from "../requests.js";
import { AggregateUses } from "./aggregate-uses.js";
import { withImpliedHeader } from "./column-choice.js";
import { ColumnPaths } from "./column-paths.js";
import { judgeColumns } from "./judge.js";
import { ORIGINS } from "./origins.js";
import { Staging } from "./staging.js";
import { UntypedColumn } from "./untyped-column.js";
import { usageOf } from "./usage.js";

/** Reads every source, judges the untyped columns together, and only then fills the relations. */
export async function loadPredicates(
  program: CheckedProgram,
  sources: ReadonlyMap<Predicate, readonly Binding[]>,
  database: Database,
  context: LoadContext,
): Promise<void> {
  const { whole, recordOrigin } = context;
  const names = [...sources.keys()].map((predicate) => predicate.name);
  const usage = usageOf(program, new Set(whole && !recordOrigin ? names.filter((name) => !whole.has(name)) : []));
  const stagings: Staging[] = [];
  for (const [predicate, bindings] of sources) {
    const staging = new Staging(predicate, database, context, usage.get(predicate.name));
    for (const binding of bindings) await read(binding, staging, context);
    stagings.push(staging);
  }
  settle(program, stagings, context);
}

/** Reads one binding, with no regard to any rule. A parametric query runs once for each of `demands`. */
export async function loadAlone(
  predicate: Predicate,
  binding: Binding,
  database: Database,
  context: LoadContext,
  demands?: readonly QueryArguments[],
): Promise<void> {
  const staging = new Staging(predicate, database, context, undefined, database.count(predicate.name));
  await read(binding, staging, context, demands);
  settle(undefined, [staging], context);
}

async function read(
  binding: Binding,
  staging: Staging,
  context: LoadContext,
  demands?: readonly QueryArguments[],
): Promise<void> {
  const { kind, location: written } = resolveOrFail(binding, "read", context);
  const location = withImpliedHeader(written, staging.predicate);
  const connector = await kind.load();
  const paths = new ColumnPaths(staging.sinkFor(location));
  await connector.read(location, paths.sink, context, demands);
  for (const doubt of paths.warnings(staging.predicate.mappings)) context.warn(doubt);
}

function settle(program: CheckedProgram | undefined, stagings: readonly Staging[], context: LoadContext): void {
  judgeStagings(program, stagings, context.warn);
  const aggregates = program && AggregateUses.of(program, context.warn);
  for (const staging of stagings) staging.commit(aggregates);
}

/** Gives the untyped columns their types, from the cells that have been staged so far. */
export function judgeStagings(
  program: CheckedProgram | undefined,
  stagings: readonly Staging[],
  warn: LoadContext["warn"],
): void {
  const origins = stagings.flatMap((staging) => staging.origins.flatMap((position) => [...position]));
  const untyped = origins.filter((origin) => origin instanceof UntypedColumn);
  const widened = stagings.flatMap((staging) => staging.widened.filter(({ isWidened }) => isWidened));
  if (untyped.length === 0 && widened.length === 0) return;
  const sources = new Map(stagings.map((staging) => [staging.predicate.name, staging.origins]));
  const meetings = program ? meetingsOf(program, sources, ORIGINS) : [];
  judgeColumns(untyped, meetings, warn);
  for (const numbers of widened) numbers.warnOfIntegers(meetings, warn);
}
