import { counted } from "../../core/counts.js";
import type { Span } from "../../core/source.js";
import type * as ast from "../../syntax/ast.js";
import { literalValues } from "../../syntax/scalars.js";
import { walk } from "../../syntax/walk.js";
import type { Model, TimeColumn } from "../declarations.js";
import { type Clause, definePredicate, mentionPredicate, type PredicateDraft, reportError } from "../draft.js";
import { isParametric } from "../parametric-queries.js";
import { definedAtoms } from "../predicates.js";
import { hasFourParts } from "./bodies.js";
import { NO_END, NO_START } from "./ends.js";
import { atomOf, columnVariables, type Helpers } from "./helpers.js";
import type { TimeLiterals } from "./literals.js";
import {
  argumentColumns,
  type IntervalLayout,
  type IntervalMapping,
  intervalColumns,
  type Stamp,
  trailingLayout,
  widenedMappings,
} from "./model.js";
import { splitRowMappings } from "./row-mappings.js";

/**
 * Facts, heads and sources with intervals go to a timeless helper predicate, which has the parts of the interval as
 * columns. A rule with a `stamp` operator takes them from there.
 */
export class StampLowering {
  private readonly blocks: Map<string, ast.OpenBlock> = new Map();

  constructor(
    private readonly helpers: Helpers,
    private readonly literals: TimeLiterals,
  ) {}

  /** What is left of a fact that has an interval. */
  fact(fact: ast.Fact): Clause[] {
    const { predicate, args, interval, span } = fact.atom;
    const values = literalValues(args);
    if (!interval || !values || !isWrittenOut(interval)) return [{ ...fact, atom: this.head(fact.atom) }];
    const ends = this.literals.interval(interval);
    const name = this.helpers.shared(`${predicate}@facts`, args.length, span, (helper) => {
      this.addStamp(helper, predicate, args.length, stampAfter(args.length, "text"), span);
    });
    if (!ends) return [];
    let block = this.blocks.get(name);
    if (block?.span.file !== span.file) {
      block = { kind: "facts", span, predicate: name, arity: args.length + 4, values: [], offsets: [] };
      this.blocks.set(name, block);
      this.helpers.clauses.push(block);
    }
    block.values.push(...values, ends.start, ends.end, ends.startClosed, ends.endClosed);
    block.offsets.push(span.start);
    return [];
  }

  head(atom: ast.Atom): ast.Atom {
    const { predicate, args, interval, intervalParts, span } = atom;
    if (!interval && !intervalParts) return atom;
    const parts = interval ? this.partsOf(interval) : hasFourParts(this.helpers, atom) && intervalParts;
    if (!parts) return atomOf(predicate, args, span);
    const { headVariables } = definePredicate(this.helpers.draft, predicate, span);
    args.forEach((arg, column) => {
      if (arg.kind === "variable" && !arg.name.startsWith("_")) headVariables[column] ??= arg.name;
    });
    const name = this.helpers.fresh(`${predicate}@head`, span);
    this.addStamp(name, predicate, args.length, stampAfter(args.length, "rule"), span);
    return atomOf(name, [...args, ...parts], span);
  }

  /** Lowers the sources of a predicate that has a mapping, and gives that mapping with what `@mapping` adds to it. */
  source(name: string, written: IntervalMapping, clauses: readonly Clause[]): IntervalMapping {
    const predicate = mentionPredicate(this.helpers.draft, name, written.span);
    const arity = arityIn(clauses, name) ?? declaredArity(predicate);
    const mapping = arity === undefined ? written : splitRowMappings(predicate, arity, written);
    this.handOverSources(predicate, arity, mapping, clauses);
    return mapping;
  }

  /** Checks a mapping, and hands the predicate's sources over to a helper that has the mapped columns too. */
  private handOverSources(
    predicate: PredicateDraft,
    arity: number | undefined,
    { layout, span }: IntervalMapping,
    clauses: readonly Clause[],
  ): void {
    const { draft } = this.helpers;
    const { name } = predicate;
    const taken = intervalColumns(layout);
    const width = arity === undefined ? undefined : arity + taken.length;
    const beyond = taken.find((column) => column >= (width ?? Infinity));
    if (beyond !== undefined) {
      const message = `${name} has no column ${beyond}: with its interval it has ${counted(width ?? 0, "column")}`;
      reportError(draft, "no-such-column", message, span, "columns count from 0, and those of the interval count too");
      return;
    }
    if (predicate.bindings.some(isParametric)) {
      const hint = "read the times as ordinary columns, and build the interval with @temporalAtom in a head";
      reportError(draft, "not-temporal", "a @qbind with positions cannot have a temporal mapping", span, hint);
    }
    if (!predicate.loaded && (predicate.defined || isDefinedIn(clauses, name))) return;

    const helper = mentionPredicate(draft, this.helpers.fresh(`${name}@source`, span));
    Object.assign(helper, { arity: width, loaded: true, input: predicate.input, readAs: name });
    helper.timeColumns = timeColumnsOf(layout, this.literals.kind === "date");
    helper.sources.push(...predicate.sources.splice(0));
    helper.mappings.push(...widenedMappings(predicate.mappings, { layout, span }));
    if (predicate.model && predicate.model.columns.length === arity)
      helper.model = widenedModel(predicate.model, layout);
    if (isDefinedIn(clauses, name)) helper.input = undefined;
    predicate.input = undefined;
    const stamp: Stamp = { kind: "stamp", layout, origin: "source" };
    if (arity === undefined) this.helpers.addConversion(helper.name, name, stamp, span);
    else this.addStamp(helper.name, name, arity, stamp, span);
  }

  private addStamp(from: string, to: string, arity: number, stamp: Stamp, span: Span): void {
    const columns = columnVariables(arity + intervalColumns(stamp.layout).length, span);
    const args = argumentColumns(stamp.layout, columns.length).map((column) => columns[column]);
    this.helpers.addRule(atomOf(to, args, span), [atomOf(from, columns, span)], stamp);
  }

  private partsOf(interval: ast.Interval): ast.Expression[] | undefined {
    const { start, end, startClosed, endClosed, span } = interval;
    if (isWrittenOut(interval) && !this.literals.interval(interval)) return undefined;
    const parts = [start, end].map((bound) => (isComputed(bound) ? bound : this.constantFor(bound)));
    const brackets = [startClosed, endClosed].map((value) => ({ kind: "constant", value, span }) as const);
    return parts.every((part) => part !== undefined) ? [...parts, ...brackets] : undefined;
  }

  private constantFor(bound: ast.TimeBound): ast.Expression | undefined {
    const value = this.literals.time(bound);
    return value === undefined ? undefined : { kind: "constant", value, span: bound.span };
  }
}

function timeColumnsOf([start, end]: IntervalLayout, holdsDates: boolean): Map<number, TimeColumn> {
  const columns = new Map<number, TimeColumn>();
  if ("column" in start) columns.set(start.column, { infinity: NO_START, holdsDates });
  if ("column" in end) columns.set(end.column, { infinity: NO_END, holdsDates });
  return columns;
}

function stampAfter(arity: number, origin: Stamp["origin"]): Stamp {
  return { kind: "stamp", layout: trailingLayout(arity), origin };
}

function isComputed(bound: ast.TimeBound): bound is ast.Expression {
  return bound.kind !== "constant" && bound.kind !== "infinity" && bound.kind !== "duration";
}

function isWrittenOut({ start, end }: ast.Interval): boolean {
  return !isComputed(start) && !isComputed(end);
}

function arityIn(clauses: readonly Clause[], name: string): number | undefined {
  let arity: number | undefined;
  for (const clause of clauses) {
    if (clause.kind === "facts") arity = clause.predicate === name ? clause.arity : undefined;
    else {
      walk(clause, (node) => {
        if (node.kind === "atom" && node.predicate === name) arity ??= node.args.length;
      });
    }
    if (arity !== undefined) break;
  }
  return arity;
}

function isDefinedIn(clauses: readonly Clause[], name: string): boolean {
  return clauses.some((clause) =>
    clause.kind === "facts" ? clause.predicate === name : definedAtoms(clause).some((atom) => atom.predicate === name),
  );
}

function declaredArity({ mappings, model }: PredicateDraft): number | undefined {
  const mapped = Math.max(0, ...mappings.map(({ position }) => position + 1));
  return model?.columns.length || mapped || undefined;
}

function widenedModel(model: Model, layout: IntervalLayout): Model {
  const columns = [...model.columns];
  for (const column of intervalColumns(layout).sort((a, b) => a - b)) {
    columns.splice(column, 0, { name: `time_${column}`, type: "any" });
  }
  return { ...model, columns, declaredNames: columns.map(({ name }) => name) };
}
