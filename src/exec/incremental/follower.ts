import { ExitCode, VadalogError } from "../../core/diagnostic.js";
import { append } from "../../core/lists.js";
import { carriesFirstColumn } from "../../plan/maintenance.js";
import type { PlanRule } from "../../plan/plan.js";
import type { Stage } from "../../plan/stages.js";
import { Relation } from "../../store/relation.js";
import type { Rows } from "../../store/rows.js";
import type { Monitor } from "../monitor.js";
import type { Scope } from "../scope.js";
import { type Changes, filterRows, removeAll, sizeOf } from "./change.js";
import { FollowedRule, SETTLED } from "./followed-rule.js";
import { Suspects } from "./suspects.js";
import { Timeline } from "./timeline.js";

/** Following a row costs several times what deriving it does, so beyond this share of the rows it no longer pays. */
const SHARE_WORTH_FOLLOWING = 0.25;
const ALWAYS_WORTH_FOLLOWING = 1000;
const SHARE_WORTH_ANOTHER_RESCUE = 0.25;
/** The time of a row that has lost its derivation. Every other row is earlier. */
const NEVER = Number.POSITIVE_INFINITY;

/** A relation that the stage writes. */
interface Target {
  readonly relation: Relation;
  /** Absent if no rule of the stage reads it. */
  readonly timeline: Timeline | undefined;
  readonly rules: FollowedRule[];
  /** Rows that have lost a derivation and are yet to be checked. One that is found lost stays marked. */
  readonly suspects: Suspects;
  readonly lost: Relation;
  /** The number that each of `lost` has in the relation, until rows are removed. */
  readonly lostRows: number[];
}

/** An atom of a rule. */
interface Reader {
  readonly rule: FollowedRule;
  readonly at: number;
}

/**
 * Brings a stage up to date by deleting and rederiving. Unlike the textbook method, it spares a fact that still
 * follows from earlier ones, so that a deletion does not spread through facts that would all come back.
 */
export class Follower {
  private readonly targets: Map<string, Target> = new Map();
  private readonly timelines: Map<string, Timeline> = new Map();
  private readonly readers: Map<string, Reader[]> = new Map();

  constructor(
    private readonly stage: Stage,
    rules: readonly PlanRule[],
    private readonly scope: Scope,
  ) {
    const followed = rules.map((rule) => new FollowedRule(rule, scope, this.timelines));
    for (const rule of followed) {
      for (const [at, atom] of rule.atoms.entries()) append(this.readers, atom.predicate, { rule, at });
    }
    const clock = { now: 0 };
    for (const name of stage.writes) {
      const relation = scope.relation(name);
      const timeline = this.readers.has(name) ? new Timeline(relation, clock) : undefined;
      if (timeline) this.timelines.set(name, timeline);
      // The rows that one change touches should lie side by side.
      relation.pairKey = carriesFirstColumn(name, rules, stage.writes) ? 1 : 0;
      const [suspects, lost] = [new Suspects(relation), new Relation(name, relation.arity)];
      this.targets.set(name, { relation, timeline, rules: [], suspects, lost, lostRows: [] });
    }
    for (const rule of followed) this.targetOf(rule)?.rules.push(rule);
  }

  /** Whether several relations take part in the recursion, so that row numbers alone do not tell which fact was first. */
  get isMutual(): boolean {
    return this.timelines.size > 1;
  }

  /** Notes the rows that were derived since the last call as later than all before. */
  noteTimes(): void {
    for (const timeline of this.timelines.values()) timeline.catchUp();
  }

  /** Adds the stage's own changes to `changes`. False if it left the facts alone, and must be replaced. */
  follow(changes: Changes, monitor: Monitor): boolean {
    const inputs: Changes = new Map();
    let changedRows = 0;
    for (const name of this.stage.inputs) {
      const change = changes.get(name);
      if (change) inputs.set(name, change);
      changedRows += change ? sizeOf(change) : 0;
    }
    if (changedRows > this.worthFollowing(this.stage.inputs)) return false;
    this.noteTimes();
    if (!this.findLost(inputs)) return false;

    const targets = [...this.targets.values()];
    for (const { relation, lost, timeline } of targets) removeAll(relation, lost, timeline?.remove);
    const kept = targets.map(({ relation }) => relation.count);
    for (const target of targets) this.rederive(target);
    this.deriveNew(inputs, [...kept], monitor);
    targets.forEach(({ relation, lost }, at) => {
      const added = filterRows(relation, (row) => !lost.has(row), kept[at]);
      const change = { added, removed: filterRows(lost, (row) => !isIn(relation, row)) };
      if (sizeOf(change) > 0) changes.set(relation.name, change);
      lost.clear();
    });
    return true;
  }

  private findLost(inputs: Changes): boolean {
    const mostLost = this.worthFollowing(this.stage.writes);
    try {
      this.suspectFromInputs(inputs);
      for (let lostRows = 0, before = -1; before < lostRows; ) {
        before = lostRows;
        for (const target of this.targets.values()) lostRows += this.checkSuspects(target);
        if (lostRows > mostLost) return false;
      }
      for (const target of this.targets.values()) {
        for (const row of target.lostRows) target.suspects.unmark(row);
        // A rescued row may rescue others. The rounds shrink fast, so that all together cost a few times the first.
        while (this.rescue(target) >= SHARE_WORTH_ANOTHER_RESCUE);
        target.lostRows.length = 0;
      }
      return true;
    } catch (thrown) {
      // These joins mix old rows with new ones, so an expression may fail on values that no real match has.
      if (thrown instanceof VadalogError && thrown.exitCode === ExitCode.reasoning) return false;
      throw thrown;
    }
  }

  private suspectFromInputs(inputs: Changes): void {
    const gained = (name: string): boolean => (inputs.get(name)?.added.count ?? 0) > 0;
    // A match that has lost two of its premises is found only if the other is put back for the while.
    const restored = new Map<Relation, Rows>();
    const restore = (name: string): void => {
      const [relation, removed] = [this.scope.relation(name), inputs.get(name)?.removed];
      if (!removed || restored.has(relation)) return;
      restored.set(relation, removed);
      relation.insertAll(removed);
    };
    for (const [name, { added, removed }] of inputs) {
      for (const { rule, at } of this.readers.get(name) ?? []) {
        const rows = rule.atoms[at].kind === "not" ? added : removed;
        const suspects = this.targetOf(rule)?.suspects;
        if (rows.count === 0 || !suspects) continue;
        const negated = rule.atoms.filter(({ kind }) => kind === "not").map(({ predicate }) => predicate);
        try {
          for (const atom of rule.atoms) if (atom.kind === "atom" && atom !== rule.atoms[at]) restore(atom.predicate);
          rule.suspect(at, rows, 0, suspects, negated.filter(gained));
        } finally {
          for (const [relation, putBack] of restored) removeAll(relation, putBack);
          restored.clear();
        }
      }
    }
  }

  /** Marks the suspects that follow from no earlier facts as lost, suspects what they derived, and counts them. */
  private checkSuspects(target: Target): number {
    const { relation, timeline, rules, suspects, lost } = target;
    if (suspects.facts.count === 0) return 0;
    const known = lost.count;
    const deadlines = deadlinesOf(suspects, timeline);
    settleSupported(rules, suspects.facts, deadlines);
    takeUnsettled(target, deadlines);
    for (const { rule, at } of lost.count > known ? (this.readers.get(relation.name) ?? []) : []) {
      const reading = this.targetOf(rule);
      if (reading) rule.suspect(at, lost, known, reading.suspects);
    }
    return lost.count - known;
  }

  /**
   * Keeps the lost rows that follow from later ones, by making them later still, which is cheaper than removing them.
   * It gives their share.
   */
  private rescue({ timeline, rules, lost, lostRows }: Target): number {
    if (lost.count === 0 || !timeline) return 0;
    const deadlines = checkWithoutDeadline(rules, lost);
    const { data, arity, count } = lost;
    let left = 0;
    for (let at = 0; at < count; at++) {
      if (deadlines[at] === SETTLED) timeline.renew(lostRows[at]);
      else {
        for (let column = 0; column < arity; column++) data[left * arity + column] = data[at * arity + column];
        lostRows[left++] = lostRows[at];
      }
    }
    lost.clear();
    lost.count = left;
    return 1 - left / count;
  }

  /** Brings back the lost facts that follow at once from those that are left. `deriveNew` finds the others. */
  private rederive({ relation, timeline, rules, lost }: Target): void {
    // Outside a recursion, time played no part in the loss.
    if (lost.count === 0 || this.timelines.size === 0) return;
    const deadlines = checkWithoutDeadline(rules, lost);
    relation.insertAll(filterRows(lost, (_, at) => deadlines[at] === SETTLED));
    timeline?.catchUp();
  }

  /** `seen` says, for each target, how many of its rows are not new. */
  private deriveNew(inputs: Changes, seen: number[], monitor: Monitor): void {
    const derive = ({ rule, at }: Reader, rows: Rows, from: number): void => {
      if (rows.count === from) return;
      const target = this.targetOf(rule);
      monitor.enter(rule.rule.origin, target ? [target.relation] : []);
      rule.derive(at, rows, from);
      monitor.leave();
      target?.timeline?.catchUp();
    };
    for (const [name, { added, removed }] of inputs) {
      for (const reader of this.readers.get(name) ?? []) {
        derive(reader, reader.rule.atoms[reader.at].kind === "not" ? removed : added, 0);
      }
    }
    const relations = [...this.targets.values()].map(({ relation }) => relation);
    while (relations.some(({ count }, at) => count > seen[at])) {
      monitor.nextRound();
      relations.forEach((relation, at) => {
        const from = seen[at];
        seen[at] = relation.count;
        const rows = { arity: relation.arity, data: relation.data, count: relation.count };
        for (const reader of this.readers.get(relation.name) ?? []) derive(reader, rows, from);
      });
    }
  }

  private targetOf({ head }: FollowedRule): Target | undefined {
    return head && this.targets.get(head.predicate);
  }

  private worthFollowing(names: readonly string[]): number {
    const rows = names.reduce((sum, name) => sum + this.scope.relation(name).count, 0);
    return ALWAYS_WORTH_FOLLOWING + SHARE_WORTH_FOLLOWING * rows;
  }
}

/** A suspect must follow from rows before its own time. */
function deadlinesOf({ facts, rows }: Suspects, timeline: Timeline | undefined): Float64Array {
  const deadlines = new Float64Array(facts.count);
  for (let at = 0; at < deadlines.length; at++) deadlines[at] = timeline ? timeline.timeOf(rows[at]) : NEVER;
  return deadlines;
}

/** Empties the suspects, and moves those that are not settled to the lost rows. */
function takeUnsettled({ suspects, timeline, lost, lostRows }: Target, deadlines: Float64Array): void {
  const { facts, rows } = suspects;
  for (let at = 0; at < deadlines.length; at++) {
    if (deadlines[at] === SETTLED) suspects.unmark(rows[at]);
    else {
      lost.loadKey(facts, at);
      lost.append();
      lostRows.push(rows[at]);
      timeline?.setTime(rows[at], NEVER);
    }
  }
  facts.clear();
}

/** `has`, by the row numbers that a relation which has lost rows already keeps. */
function isIn(relation: Relation, row: Int32Array): boolean {
  relation.key.set(row);
  return relation.rowOfKey() >= 0;
}

function settleSupported(rules: readonly FollowedRule[], rows: Rows, deadlines: Float64Array): void {
  for (const rule of rules) if (rule.canMatch) rule.settleSupported(rows, deadlines);
}

/** Gives `SETTLED` for each row that follows from facts that are not lost. */
function checkWithoutDeadline(rules: readonly FollowedRule[], rows: Rows): Float64Array {
  const deadlines = new Float64Array(rows.count).fill(NEVER);
  settleSupported(rules, rows, deadlines);
  return deadlines;
}
