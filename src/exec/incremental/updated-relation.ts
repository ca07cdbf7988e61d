import { StoredRelation } from "../../store/internal/stored-relation.js";
import { type Change, filterRows, removeAll } from "./change.js";
import { DerivationTimes } from "./derivation-times.js";
import { SUPPORTED, Suspects } from "./suspects.js";

/** The time of a row that has lost its derivation. Every other row is earlier. */
const NEVER = Number.POSITIVE_INFINITY;

/** A relation that a stage writes, with the facts that an update suspects and has lost. */
export class UpdatedRelation {
  /** Absent if no rule of the stage reads it. */
  readonly times: DerivationTimes | undefined;
  /** Rows that have lost a derivation and are yet to be checked. One that is found lost stays marked. */
  readonly suspects: Suspects;
  readonly lost: StoredRelation;
  /** The number that each of `lost` has in the relation, until they are removed. */
  private readonly lostRows: number[] = [];
  /** The number of rows that the removal left. */
  private kept: number = 0;

  /** The relations of a recursion share a `clock`. */
  constructor(
    readonly relation: StoredRelation,
    clock: { now: number } | undefined,
  ) {
    this.times = clock && new DerivationTimes(relation, clock);
    this.suspects = new Suspects(relation);
    this.lost = new StoredRelation(relation.name, relation.arity);
  }

  /** A suspect must follow from rows before its own time. It gives their number. */
  dateSuspects(): number {
    const { suspects, times } = this;
    const deadlines = new Float64Array(suspects.facts.count);
    for (let at = 0; at < deadlines.length; at++) deadlines[at] = times ? times.timeOf(suspects.rows[at]) : NEVER;
    suspects.deadlines = deadlines;
    return deadlines.length;
  }

  loseUnsupported(): void {
    const { suspects, lost } = this;
    const { facts, rows, deadlines } = suspects;
    for (let at = 0; at < deadlines.length; at++) {
      if (deadlines[at] === SUPPORTED) suspects.unmark(rows[at]);
      else {
        lost.loadKey(facts, at);
        lost.append();
        this.lostRows.push(rows[at]);
        this.times?.setTime(rows[at], NEVER);
      }
    }
    facts.clear();
  }

  /** It gives their number. */
  suspectLost(): number {
    const { suspects, lost } = this;
    suspects.facts.appendAll(lost);
    suspects.deadlines = new Float64Array(lost.count).fill(NEVER);
    return lost.count;
  }

  /** Making a row the youngest is cheaper than removing it and deriving it again. */
  rescueSupported(): void {
    const { suspects, lost, lostRows } = this;
    const { facts, deadlines } = suspects;
    lost.clear();
    for (let at = 0; at < facts.count; at++) {
      if (deadlines[at] === SUPPORTED) {
        this.times?.renew(lostRows[at]);
        suspects.unmark(lostRows[at]);
      } else {
        lostRows[lost.count] = lostRows[at];
        lost.loadKey(facts, at);
        lost.append();
      }
    }
    lostRows.length = lost.count;
    facts.clear();
  }

  removeLost(): void {
    for (const row of this.lostRows.splice(0)) this.suspects.unmark(row);
    removeAll(this.relation, this.lost, this.times?.remove);
    this.kept = this.relation.count;
  }

  reinsertSupported(): void {
    const { facts, deadlines } = this.suspects;
    this.relation.insertAll(filterRows(facts, (_, at) => deadlines[at] === SUPPORTED));
    this.times?.catchUp();
    facts.clear();
  }

  /** How the relation differs from what it was before the update. */
  takeChange(): Change {
    const { relation, lost } = this;
    const added = filterRows(relation, (row) => !lost.has(row), this.kept);
    // A relation that has lost rows keeps their numbers, which spares it a second table for `has`.
    const removed = filterRows(lost, (row) => {
      relation.key.set(row);
      return relation.rowOfKey() < 0;
    });
    lost.clear();
    return { added, removed };
  }
}
