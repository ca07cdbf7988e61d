import type { Atom, AtomLiteral } from "../../analysis/rules.js";
import { orderJoin } from "../../plan/join-order.js";
import { type DrivenBody, drivenByChange, drivenByFact, headOf } from "../../plan/maintenance.js";
import type { PlanRule } from "../../plan/plan.js";
import { isAtom, isPositive, variablesIn } from "../../plan/terms.js";
import type { Loop } from "../codegen/atoms.js";
import { type Receivers, ruleEnding } from "../codegen/effects.js";
import { findTuple } from "../codegen/lookups.js";
import type { Ending } from "../codegen/loops.js";
import type { Source } from "../codegen/source.js";
import { Join } from "../join/join.js";
import { liveSizes } from "../join/sizes.js";
import type { Scope } from "../scope.js";
import type { Relation } from "../storage/relation.js";
import type { Rows } from "../storage/rows.js";
import type { Timeline } from "./timeline.js";

const NO_RECEIVERS: Receivers = { aggregators: new Map(), gates: new Map() };
/** A join serves many updates, so it is planned as if for this many rows. */
const DRIVER_ROWS = 10_000;
/** What the head of a rule is called where the rule gathers suspects. */
const SUSPECTS = "suspects#";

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
  suspect(at: number, rows: Rows, from: number, suspects: Relation, ignored: readonly string[] = []): void {
    const compile = (): Join => {
      const body = this.rule.body.filter((literal) => literal.kind !== "not" || !ignored.includes(literal.predicate));
      const atom = { predicate: SUSPECTS, terms: (this.head as Atom).terms };
      const ending = ruleEnding({ ...this.rule, effects: [{ kind: "insert", atom }] }, NO_RECEIVERS);
      const relation = (name: string): Relation => (name === SUSPECTS ? suspects : this.scope.relation(name));
      return this.compile(drivenByChange(body, this.atoms[at]), ending, { ...this.scope, relation });
    };
    this.join(`suspect ${at} ${ignored}`, compile).run(rows.data, from, rows.count);
  }

  /** Settles each row that the rule derives from facts with a time before the row's deadline. */
  settleSupported(rows: Rows, deadlines: Float64Array): void {
    const compile = (): Join => this.compile(drivenByFact(this.rule.body, this.head as Atom), this.inTime());
    this.check.deadlines = deadlines;
    this.join("support", compile).run(rows.data, 0, rows.count);
  }

  /** Goes on to the next row at the first match whose recursive premises all came before the deadline. */
  private inTime(): Ending {
    const premises = this.rule.body.filter(isPositive).filter((atom) => this.timelines.has(atom.predicate));
    let [deadline, nextRow] = ["", ""];
    const begin = (source: Source, { label, row }: Loop): void => {
      deadline = `${source.once(`${source.operand(this.check)}.deadlines`)}[${row}]`;
      nextRow = `continue ${label};`;
      source.add(`if (${deadline} === ${SETTLED}) ${nextRow}`);
    };
    const emit = (source: Source): void => {
      for (const { predicate, terms } of premises) {
        const relation = source.operand(this.scope.relation(predicate));
        const row = source.fresh("r");
        const search =
          terms.length === 2
            ? `${row} = ${source.once(`${relation}.pairRows()`)}.find(${terms.map((term) => source.term(term))});`
            : findTuple(source, relation, terms, row);
        const time = `${source.operand(this.timelines.get(predicate))}.timeOf(${row})`;
        source.add(`let ${row}; ${search}`, `if (${time} < ${deadline}) {`);
      }
      source.add(`${deadline} = ${SETTLED}; ${nextRow} ${"}".repeat(premises.length)}`);
    };
    return { reads: variablesIn(premises.flatMap((atom) => atom.terms)), countsMatches: false, begin, emit };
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

  private compile(driven: DrivenBody, ending: Ending, scope: Scope = this.scope): Join {
    return new Join(orderJoin({ ...driven, driverRows: DRIVER_ROWS }, liveSizes(scope)).steps, ending, scope);
  }
}
