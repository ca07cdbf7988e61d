import { lastReads, type Probe, type Step, stepCanFail } from "../../plan/join-steps.js";
import { MIN_SMALL } from "../../store/ids.js";
import type { Relation } from "../../store/relation.js";
import { hasShorterList, type Loop, membership, openIntersection, openProbe, openScan } from "./atoms.js";
import { emitFormulaStep, type Fallback } from "./formulas.js";
import type { Source } from "./source.js";

/** What happens for each match. */
export interface Ending {
  readonly reads: readonly string[];
  /** Every match counts, and not only its values of `reads`. */
  readonly countsMatches: boolean;
  /** Writes what comes first for each row of the driver. */
  begin?(source: Source, scan: Loop): void;
  /** Writes a probe in a way of its own, and gives the loop if it opened one. Undefined leaves it to the usual way. */
  probe?(source: Source, step: Probe, skip: string): { readonly loop?: Loop } | undefined;
  /** `last` is the loop of the last step, if that step opened one, with the variables that it binds. */
  emit(source: Source, last: (Loop & Pick<Step, "binds">) | undefined): void;
}

export interface LoopRequest {
  readonly steps: readonly Step[];
  readonly ending: Ending;
  /** The scanned relation, if some of its rows may be retired. */
  readonly volatileDriver: Relation | undefined;
  readonly fallback: (step: number) => Fallback;
}

interface Writing extends LoopRequest {
  readonly lastRead: ReadonlyMap<string, number>;
}

/** Writes a join's nested loops. The first step is a scan. */
export function emitLoops(source: Source, request: LoopRequest): void {
  const { steps, ending } = request;
  const writing = { ...request, lastRead: lastReads(steps, ending.reads) };
  emitRange(source, writing, { start: 0, end: steps.length, skip: "return false;", finish: ending.emit });
}

/** Steps to write, what to do when they have no further match, and what to write for each match. */
interface Range {
  readonly start: number;
  readonly end: number;
  readonly skip: string;
  readonly finish: Ending["emit"];
}

function emitRange(source: Source, request: Writing, { start, end, skip: outerSkip, finish }: Range): void {
  const { steps, ending, lastRead } = request;
  let skip = outerSkip;
  let opened = 0;
  let last: Parameters<Ending["emit"]>[1];
  let index = start;
  for (; index < end; index++) {
    const step = steps[index];
    const closing = index === start || ending.countsMatches ? -1 : existenceEnd(steps, index, end, lastRead);
    last = undefined;
    if (closing >= 0) {
      // Nobody needs the variables of these steps, so their first match is enough.
      const [found, missing] = [source.fresh("E"), source.fresh("B")];
      source.add(`${found}: { ${missing}: {`);
      const stop = (): void => source.add(`break ${found};`);
      emitRange(source, request, { start: index, end: closing + 1, skip: `break ${missing};`, finish: stop });
      source.add(`} ${skip} }`);
      index = closing;
      continue;
    }
    if (step.kind === "probe" && step.swapped) {
      emitEitherOrder(source, request, step, step.swapped, { start: index, end, skip, finish });
      break;
    }
    const at = index;
    const loop = emitStep(source, request, index, skip, (variable) => (lastRead.get(variable) ?? -1) > at);
    if (!loop) continue;
    if (index === 0) ending.begin?.(source, loop);
    last = { ...loop, binds: step.binds };
    skip = `continue ${loop.label};`;
    opened++;
  }
  if (index >= end) finish(source, last);
  source.add("}".repeat(opened));
}

/** Writes the range twice, once for each order of its first two steps. */
function emitEitherOrder(
  source: Source,
  request: LoopRequest,
  probe: Probe,
  swapped: readonly [Probe, Probe],
  range: Range,
): void {
  const { steps, ending } = request;
  const emitBranch = (order: readonly Step[]): void =>
    source.branch(() =>
      emitRange(source, { ...request, steps: order, lastRead: lastReads(order, ending.reads) }, range),
    );
  source.add(`if (${hasShorterList(source, probe, swapped[0], range.skip)}) {`);
  emitBranch(steps.with(range.start, { ...probe, swapped: undefined }));
  source.add("} else {");
  emitBranch(steps.toSpliced(range.start, 2, ...swapped));
  source.add("}");
}

/** The last step of a run from `first` whose variables are read only inside it, or -1. */
function existenceEnd(
  steps: readonly Step[],
  first: number,
  end: number,
  lastRead: ReadonlyMap<string, number>,
): number {
  if (steps[first].binds.length === 0 || steps[first].kind === "assignment") return -1;
  let reach = first;
  for (let index = first; index < end && reach < end; index++) {
    // An error must not depend on which match comes first.
    if (stepCanFail(steps[index])) return -1;
    for (const name of steps[index].binds) reach = Math.max(reach, lastRead.get(name) ?? 0);
    if (reach === index) return index;
  }
  return -1;
}

function emitStep(
  source: Source,
  request: LoopRequest,
  index: number,
  skip: string,
  wanted: (variable: string) => boolean,
): Loop | undefined {
  const step = request.steps[index];
  switch (step.kind) {
    case "scan":
      return openScan(source, step.atom, request.volatileDriver, wanted);
    case "intersect":
      return openIntersection(source, step.accesses, step.binds[0], skip);
    case "notNull":
      for (const name of step.variables) source.add(`if (${source.variable(name)} < ${MIN_SMALL}) ${skip}`);
      return undefined;
    case "probe": {
      const written = request.ending.probe?.(source, step, skip);
      if (written) return written.loop;
      const negated = step.atom.kind === "not";
      if (step.keyColumns.length === step.atom.terms.length) {
        source.add(`if (${negated ? "" : "!"}${membership(source, step.atom)}) ${skip}`);
        return undefined;
      }
      if (!negated) return openProbe(source, step, skip, wanted);
      const absent = source.fresh("B");
      source.add(`${absent}: {`);
      openProbe(source, step, `break ${absent};`, () => false);
      source.add(`${skip} } }`);
      return undefined;
    }
    default:
      return emitFormulaStep(source, step, skip, () => request.fallback(index));
  }
}
