import { type Batch, countRows, type Edit } from "../runtime/library/batch.js";

/** What keeping an edit costs besides its rows, in rows. */
const EDIT_WEIGHT = 32;
const ALWAYS_KEPT_WEIGHT = 100_000;

/**
 * One state of a session's given facts, as the edits that lead to it from none. Versions never change, so a snapshot
 * is only a reference to one, and a thread that was stopped can be told again what it had.
 */
export class Version {
  private readonly depth: number;
  private readonly weight: number;
  private readonly rootWeight: number;

  /** Each fact of the edit must make a difference, so that the opposite edit undoes it. */
  constructor(
    private readonly edit: Edit,
    private readonly parent?: Version,
  ) {
    this.depth = (parent?.depth ?? 0) + 1;
    this.weight = (parent?.weight ?? 0) + countRows(edit.batches) + EDIT_WEIGHT;
    this.rootWeight = parent?.rootWeight ?? this.weight;
  }

  static root(facts: readonly Batch[]): Version {
    return new Version({ kind: "added", batches: facts });
  }

  /** Whether a root with the same facts is likely to be much smaller. */
  get isLong(): boolean {
    return this.weight > 2 * this.rootWeight + ALWAYS_KEPT_WEIGHT;
  }

  /** The edits that turn the facts of `other`, or no facts, into these. */
  editsFrom(other: Version | undefined): Edit[] {
    const undone: Edit[] = [];
    const redone: Edit[] = [];
    let [from, to]: (Version | undefined)[] = [other, this];
    while (from !== to) {
      if (from && from.depth >= (to?.depth ?? 0)) {
        undone.push({ kind: from.edit.kind === "added" ? "removed" : "added", batches: from.edit.batches });
        from = from.parent;
      } else if (to) {
        redone.push(to.edit);
        to = to.parent;
      }
    }
    return [...undone, ...redone.reverse()];
  }
}
