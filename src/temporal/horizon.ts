import { ExitCode, failure, VadalogError } from "../core/diagnostic.js";
import { formatFact } from "../core/literal.js";
import type { Context } from "./context.js";
import type { Growth } from "./growth.js";
import { greatestCommonDivisor, type Motion } from "./operators.js";
import { byValues, type Course, courseOf, type Tail, tailsOf } from "./repetition.js";
import type { TimedRelation } from "./timed-relation.js";
import { before, type Times } from "./times.js";

/** A recursion through time, as far as its end is concerned. */
export interface Recursion {
  readonly motions: readonly Motion[];
  /** What it reads or writes. */
  readonly touched: readonly TimedRelation[];
  readonly written: readonly TimedRelation[];
  /** Within the recursion, a fact follows only from facts with the same values. */
  readonly isFactwise: boolean;
}

const FIRST_MARGIN_IN_WIDTHS = 8;

/** In cuts, more than any operator can see on both sides of an instant. */
export function widthOf(motions: readonly Motion[]): number {
  return 4 * Math.max(...motions.map(({ reach }) => reach)) + 4;
}

/** The finite cuts at which a recursion's data changes, in ascending order. */
export function changesOf({ motions, touched }: Pick<Recursion, "motions" | "touched">): Float64Array {
  const cuts: number[] = [];
  const note = (times: Times): void => {
    for (const cut of times) if (Number.isFinite(cut)) cuts.push(cut);
  };
  for (const { marks } of motions) note(marks);
  for (const relation of touched) for (let row = 0; row < relation.rows.count; row++) note(relation.timesOf(row));
  return Float64Array.from(cuts).sort();
}

/**
 * Ends a recursion that has no window. It is evaluated up to a horizon beyond the data, which moves out until nothing
 * more is derived, or all that is derived holds for ever, or it repeats.
 */
export class Horizon {
  private readonly first: number;
  private readonly last: number;
  private readonly width: number;
  private readonly cycle: number;
  private margin: number;

  constructor(
    private readonly recursion: Recursion,
    changes: Float64Array,
    private readonly growth: Growth,
    private readonly context: Context,
  ) {
    this.first = before(changes[0] ?? 0);
    this.last = before(changes.at(-1) ?? 0) + 2;
    this.width = widthOf(recursion.motions);
    this.cycle = recursion.motions.reduce((all, { cycle }) => (all / greatestCommonDivisor(all, cycle)) * cycle, 1);
    this.margin = FIRST_MARGIN_IN_WIDTHS * this.width;
    growth.moveHorizon([this.first - this.margin, this.last + this.margin]);
  }

  /** `saturate` derives all that lies inside the horizon. */
  pursue(saturate: () => void): void {
    try {
      do saturate();
      while (this.moveOut());
    } catch (thrown) {
      if (!(thrown instanceof VadalogError) || !thrown.diagnostics[0].code.startsWith("max-")) throw thrown;
      const notes = ["a recursion through time that computes new values goes on for ever without @temporal(From,To)."];
      throw new VadalogError(thrown.exitCode, [{ ...thrown.diagnostics[0], notes }]);
    }
  }

  /** False if nothing lies beyond the horizon. */
  private moveOut(): boolean {
    const sides = this.growth.overflows();
    const courses = sides.map((overflows, side) =>
      overflows ? this.courseTo(side === 0, !sides[1 - side]) : undefined,
    );
    if (courses.every((course) => !course)) return false;
    const [repeating] = courses.filter((course) => course?.kind === "periodic");
    if (repeating && courses.every((course) => !course || course.kind === "periodic")) throw this.endless(repeating);
    courses.forEach((course, side) => {
      if (course?.kind !== "steady") return;
      for (const { relation, row } of course.holding) {
        relation.rows.loadKey(relation.rows, row);
        if (side === 0) this.growth.add(relation, -Infinity, 1 - course.cut);
        else this.growth.add(relation, course.cut, Infinity);
      }
    });
    this.margin *= 2;
    this.growth.moveHorizon([this.first - this.margin, this.last + this.margin]);
    return true;
  }

  /** The outer half of the margin is left out, since what lies beyond the horizon is missing there. */
  private courseTo(inPast: boolean, isOnlySide: boolean): Course {
    const { width, cycle, margin } = this;
    const edge = inPast ? 1 - this.first : this.last;
    const stretch = { start: edge + width, end: edge + margin / 2, width, cycle };
    const tails = tailsOf(this.recursion.written, stretch, inPast);
    // Facts with periods of their own repeat long before they all do together.
    for (const group of isOnlySide && this.recursion.isFactwise ? byValues(tails) : []) {
      const course = courseOf(group, stretch);
      if (course.kind === "periodic") return course;
    }
    return courseOf(tails, stretch);
  }

  private endless({ changing }: Extract<Course, { kind: "periodic" }>): VadalogError {
    const { history, scope } = this.context;
    const isNamed = ({ relation }: Tail): boolean => /^[\p{L}\p{M}\p{N}_]+$/u.test(relation.rows.name);
    const { relation, row } = changing.find(isNamed) ?? changing[0];
    const { name, arity, data } = relation.rows;
    const values = Array.from(data.subarray(row * arity, (row + 1) * arity), (id) => scope.dictionary.decode(id));
    const example = history.timeline.kind === "date" ? "2024-01-01,2024-12-31" : "0,1000";
    const message = `${formatFact(name, values)} repeats without end, so this recursion needs a window from @temporal`;
    return failure(ExitCode.limit, "periodic", message, { hint: `write one like @temporal(${example}).` });
  }
}
