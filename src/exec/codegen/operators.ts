// Visits the operators of a pipeline, and writes its nested loops.
import type { Aggregate, Computation, Operator, Pipeline, Range, Test } from "../../ir/operators.js";
import { variable } from "../../plan/terms.js";
import { FAILED, MIN_SMALL } from "../../store/ids.js";
import type { TupleTable } from "../../store/tuple-table.js";
import { SUPPORTED } from "../incremental/suspects.js";
import type { Evaluator } from "../join/evaluator.js";
import { hasShorterList, membership, openIntersection, openProbe, openScan, probedRows } from "./atoms.js";
import { emitComputation, emitTest, type Fallback } from "./formulas.js";
import { findRow } from "./lookups.js";
import { emitSearch, openRange } from "./ranges.js";
import { deadlinesOf, emitCount, emitSink, type Receivers, type SinkPlace } from "./sinks.js";
import { idsOf, keyOf, keysOf, type PipelineSource, writeAll } from "./variables.js";

/** Gives the table that collects the values of some variables wherever the expression at a step fails. */
export type FailureLog = (
  step: number,
  evaluator: Evaluator,
) => { readonly variables: readonly string[]; readonly rows: TupleTable };

interface Place extends SinkPlace {
  readonly pipeline: Pipeline;
  readonly logFailure: FailureLog;
  /** The statement that gives up the present match. */
  readonly skip: string;
  /** Statements for the end of each match. */
  readonly afterMatch: string;
  /** Of the last range. */
  readonly isExact?: string;
  /** The deadline of the scanned suspect. */
  readonly deadline?: string;
}

export function emitPipeline(
  source: PipelineSource,
  pipeline: Pipeline,
  receivers: Receivers,
  logFailure: FailureLog,
): void {
  emitList(source, pipeline.operators, {
    pipeline,
    receivers,
    logFailure,
    skip: "return 0;",
    afterMatch: "matches++;",
  });
}

function emitList(source: PipelineSource, operators: readonly Operator[], outer: Place): void {
  source.block(() => {
    let place: Place | undefined = outer;
    for (const operator of operators) place &&= emitOperator(source, operator, place);
    if (place) source.add(place.afterMatch);
  });
}

/** Gives the place for the next operator, or undefined if it has written the rest itself. */
function emitOperator(source: PipelineSource, operator: Operator, place: Place): Place | undefined {
  const { skip } = place;
  const inLoop = (more: Partial<Place> = {}): Place => ({
    ...place,
    ...more,
    skip: `continue ${source.innermostLoop.label};`,
  });
  switch (operator.kind) {
    case "scan": {
      if (operator.counted) return emitCounted(source, operator.counted, "to - from", place);
      const row = openScan(source, operator);
      return inLoop({ scan: { label: source.innermostLoop.label, row } });
    }
    case "probe": {
      if (operator.counted) return emitCounted(source, operator.counted, probedRows(source, operator, skip), place);
      const group = openProbe(source, operator, skip);
      return inLoop({ probe: { loop: source.innermostLoop, group } });
    }
    case "range":
      return inLoop(emitRange(source, operator, place));
    case "intersect":
      openIntersection(source, operator.accesses, operator.variable, skip);
      return inLoop();
    case "shorter":
      source.add(`if (${hasShorterList(source, operator.accesses, skip)}) {`);
      emitList(source, operator.passed, place);
      source.add("} else {");
      emitList(source, operator.failed, place);
      source.add("}");
      return undefined;
    case "compute":
      return emitComputation(source, operator, fallbackOf(source, operator, place), skip) ? inLoop() : place;
    case "unsupported": {
      const deadline = `${deadlinesOf(source, operator.relation)}[${place.scan?.row}]`;
      source.add(`if (${deadline} === ${SUPPORTED}) ${skip}`);
      return { ...place, deadline };
    }
    case "member":
    case "exists":
    case "filter":
    case "notNull":
      emitCheck(source, operator, place);
      return place;
    default:
      emitSink(source, operator, place);
      return place;
  }
}

function emitCheck(source: PipelineSource, test: Exclude<Test, { kind: "unsupported" }>, place: Place): void {
  const { skip } = place;
  switch (test.kind) {
    case "member": {
      const { atom, method, isEarlier } = test;
      const { relation, updated } = source.scope;
      const row =
        method === "rowNumbers" && findRow(source, relation(atom.predicate), keysOf(source, atom.terms), true);
      const times = isEarlier && source.operand(updated?.get(atom.predicate)?.times);
      const holds = row
        ? `(${row} >= 0${times ? ` && ${times}.timeOf(${row}) < ${place.deadline}` : ""})`
        : membership(source, atom);
      source.add(`if (${atom.kind === "not" ? "" : "!"}${holds}) ${skip}`);
      return;
    }
    case "exists": {
      const [found, missing] = [source.fresh("E"), source.fresh("B")];
      source.add(`${found}: { ${missing}: {`);
      emitList(source, test.body, {
        ...place,
        skip: `break ${missing};`,
        afterMatch: test.isNegated ? skip : `break ${found};`,
      });
      source.add(`} ${test.isNegated ? "" : skip} }`);
      return;
    }
    case "filter": {
      const write = (): void =>
        source.add(`if (${emitTest(source, test.test, fallbackOf(source, test, place))} !== 1) ${skip}`);
      if (test.isSettled) {
        source.add(`if (!${place.isExact}) {`);
        source.block(write);
        source.add("}");
      } else write();
      return;
    }
    case "notNull":
      for (const name of test.variables) {
        const { name: id } = keyOf(source, variable(name));
        source.add(`if (${id} < ${MIN_SMALL} && ${id} !== ${FAILED}) ${skip}`);
      }
      return;
  }
}

function emitRange(source: PipelineSource, range: Range, place: Place): Partial<Place> {
  const search = emitSearch(source, range);
  const { counted } = range;
  if (counted) {
    source.add(`if (${search}.isCountable) {`);
    source.block(() => emitCounted(source, counted, `${search}.size`, place));
    source.add(`${place.skip} }`);
  }
  const { isExact, afterMatch } = openRange(source, range, search);
  return { isExact, afterMatch: `${place.afterMatch} ${afterMatch}` };
}

function emitCounted(
  source: PipelineSource,
  sinks: readonly Aggregate[],
  rows: string,
  { receivers }: Place,
): undefined {
  const { name: count } = source.declare(rows);
  source.add(`if (${count} > 0) { matches += ${count};`);
  source.block(() => {
    for (const sink of sinks) emitCount(source, sink, receivers, count);
  });
  source.add("}");
  return undefined;
}

/** A failure is only noted. Whether it is an error depends on the rest of the body. */
function fallbackOf(
  source: PipelineSource,
  { step }: Pick<Computation, "step">,
  { pipeline, logFailure, skip }: Place,
): Fallback {
  const onFailure = (evaluator: Evaluator): void => {
    const { variables, rows } = logFailure(step, evaluator);
    const name = source.operand(rows);
    source.add(`${writeAll(source, `${name}.key`, idsOf(source, variables.map(variable)))} ${name}.intern(); ${skip}`);
  };
  return { cyclicSkolems: pipeline.cyclicSkolems, onFailure };
}
