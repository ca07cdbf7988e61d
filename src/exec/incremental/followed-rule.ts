import type { Atom, AtomLiteral } from "../../analysis/rules.js";
import { orderJoin, type Sizes } from "../../plan/join-order.js";
import { type DrivenBody, drivenByChange, drivenByFact, headOf } from "../../plan/maintenance.js";
import type { PlanRule } from "../../plan/plan.js";
import { isAtom, isPositive, variablesIn } from "../../plan/terms.js";
import type { Relation } from "../../store/relation.js";
import type { Rows } from "../../store/rows.js";
import type { Loop } from "../codegen/atoms.js";
import { type Receivers, ruleEnding } from "../codegen/effects.js";
import { emitAppend } from "../codegen/lookups.js";
import type { Ending } from "../codegen/loops.js";
import type { Source } from "../codegen/source.js";
import { Join } from "../join/join.js";
import { liveSizes } from "../join/sizes.js";
import type { Scope } from "../scope.js";
import { findRow, isBlockKey, openBlock } from "./numbered-rows.js";
import type { Suspects } from "./suspects.js";
import type { Timeline } from "./timeline.js";

const NO_RECEIVERS: Receivers = { aggregators: new Map(), gates: new Map() };
/** A join serves many updates, so it is planned as if for this many rows. */
const DRIVER_ROWS = 10_000;

/** In place of a deadline: the row needs no further look. No time is as early. */
export const SETTLED: number = 0;

/** The versions of one rule that follow changes. Each is compiled when it is first needed. */
export class FollowedRule {
  readonly atoms: readonly AtomLiteral[];
  readonly head: Atom | undefined;
  private readonly sources: readonly Relation[];
  private readonly joins: Map<string, Join> = new Map();
  private plannedSizes: readonly number[] = [];
  /** Read and written by the join of `settleSupported`. */
  private readonly check: { deadlines: Float64Array } = { deadlines: new Float64Array(0) };

  constructor(
    readonly rule: PlanRule,
    private readonly scope: Scope,
    private readonly timelines: ReadonlyMap<string, Timeline>,
  ) {
    this.atoms = rule.body.filter(isAtom);
    this.head = headOf(rule);
    this.sources = this.atoms.map((atom) => scope.relation(atom.predicate));
  }

  /** False while one of its positive atoms has no facts. */
  get canMatch(): boolean {
    return this.atoms.every(({ kind }, at) => kind === "not" || this.sources[at].count > 0);
  }

  /** Concludes from the matches that have become possible through these rows of the atom at `at`. */
  derive(at: number, rows: Rows, from: number): void {
    const { rule } = this;
    const compile = (): Join => this.compile(drivenByChange(rule.body, this.atoms[at]), ruleEnding(rule, NO_RECEIVERS));
    this.join(`derive ${at}`, compile).run(rows.data, from, rows.count);
  }

  /** Adds to `suspects` the heads of the matches that these rows put an end to. It overlooks the `ignored` negations. */
  suspect(at: number, rows: Rows, from: number, suspects: Suspects, ignored: readonly string[] = []): void {
    const compile = (): Join => {
      const body = this.rule.body.filter((literal) => literal.kind !== "not" || !ignored.includes(literal.predicate));
      return this.compile(drivenByChange(body, this.atoms[at]), this.suspecting(suspects));
    };
    this.join(`suspect ${at} ${ignored}`, compile).run(rows.data, from, rows.count);
  }

  /** Settles each row that the rule derives from facts with a time before the row's deadline. */
  settleSupported(rows: Rows, deadlines: Float64Array): void {
    const compile = (): Join => this.compile(drivenByFact(this.rule.body, this.head as Atom), this.inTime());
    this.check.deadlines = deadlines;
    this.join("support", compile).run(rows.data, 0, rows.count);
  }

  private suspecting(suspects: Suspects): Ending {
    const head = this.head as Atom;
    const emit = (source: Source): void => {
      const row = findRow(source, head);
      source.add(`if (${row} >= 0 && ${source.operand(suspects)}.admit(${row}))`);
      emitAppend(source, suspects.facts, head.terms);
    };
    const probe: Ending["probe"] = (source, { atom, keyColumns }, skip) => {
      if (!this.timelines.has(atom.predicate) || keyColumns.length < atom.terms.length) return undefined;
      source.add(`if (${findRow(source, atom)} < 0) ${skip}`);
      return {};
    };
    return { reads: variablesIn(head.terms), countsMatches: false, probe, emit };
  }

  /** Goes on to the next row at the first match whose recursive premises all came before the deadline. */
  private inTime(): Ending {
    const premises = this.rule.body.filter(isPositive).filter((atom) => this.timelines.has(atom.predicate));
    let [deadline, nextRow] = ["", ""];
    const isInTime = (source: Source, atom: Atom): string => {
      const row = findRow(source, atom);
      return `(${row} >= 0 && ${source.operand(this.timelines.get(atom.predicate))}.timeOf(${row}) < ${deadline})`;
    };
    // The source knows in which branches a variable is bound, so one that no rule can name marks a checked premise.
    const checked = (atom: Atom): string => `checked#${premises.indexOf(atom as (typeof premises)[number])}`;
    const begin = (source: Source, { label, row }: Loop): void => {
      deadline = `${source.once(`${source.operand(this.check)}.deadlines`)}[${row}]`;
      nextRow = `continue ${label};`;
      source.add(`if (${deadline} === ${SETTLED}) ${nextRow}`);
    };
    const probe: Ending["probe"] = (source, { atom, keyColumns }, skip) => {
      if (!this.timelines.has(atom.predicate) || keyColumns.length < atom.terms.length) return undefined;
      source.add(`if (!${isInTime(source, atom)}) ${skip}`);
      source.bind(checked(atom), "true");
      return {};
    };
    const emit = (source: Source): void => {
      const unchecked = premises.filter((atom) => !source.isBound(checked(atom)));
      for (const atom of unchecked) source.add(`if (${isInTime(source, atom)}) {`);
      source.add(`${deadline} = ${SETTLED}; ${nextRow} ${"}".repeat(unchecked.length)}`);
    };
    return { reads: variablesIn(premises.flatMap((atom) => atom.terms)), countsMatches: false, begin, probe, emit };
  }

  private join(name: string, compile: () => Join): Join {
    const { sources, joins } = this;
    if (joins.size === 0 || sources.some(({ count }, at) => count > 4 * this.plannedSizes[at] + 64)) {
      joins.clear();
      this.plannedSizes = sources.map(({ count }) => count);
    }
    const join = joins.get(name) ?? compile();
    joins.set(name, join);
    return join;
  }

  private compile(driven: DrivenBody, ending: Ending): Join {
    const { scope } = this;
    const live = liveSizes(scope);
    const hasBlocks = ({ predicate }: Atom, keyColumns: readonly number[]): boolean =>
      this.timelines.has(predicate) && isBlockKey(scope.relation(predicate), keyColumns);
    const setUpCost: Sizes["setUpCost"] = (atom, keyColumns) =>
      hasBlocks(atom, keyColumns) ? 0 : live.setUpCost(atom, keyColumns);
    const probe: Ending["probe"] = (source, step, skip) =>
      hasBlocks(step.atom, step.keyColumns)
        ? { loop: openBlock(source, step, skip) }
        : ending.probe?.(source, step, skip);
    const { steps } = orderJoin({ ...driven, driverRows: DRIVER_ROWS }, { ...live, setUpCost });
    return new Join(steps, { ...ending, probe }, scope);
  }
}
