/** The first word counts the tasks under way, commits in its upper half and native calls in its lower. */
const TASKS = 0;
const [COMMIT, NATIVE_CALL, STOPPED] = [0x10000, 1, -1];
/** The second word says how badly a stop is wanted. */
const WISH = 1;
const [NOT_WANTED, AFTER_COMMITS, AT_ONCE] = [0, 1, 2];
/** The third word has the most milliseconds that a task has asked for, to give up in good order. */
const GRACE = 2;

export type ProtectedTask = "commit" | "native call";

/**
 * Settles, in shared memory, the race between a thread that wants to stop a worker, and a worker that starts what must
 * not be cut short: a commit, or a stay in native code. Such tasks may nest and overlap.
 */
export class StopGate {
  private readonly state: Int32Array;

  constructor(readonly buffer: SharedArrayBuffer = new SharedArrayBuffer(3 * Int32Array.BYTES_PER_ELEMENT)) {
    this.state = new Int32Array(buffer);
  }

  /** Whether native calls should give up. Those of a commit go on, unless the commit is overdue. */
  get isStopWanted(): boolean {
    return Atomics.load(this.state, WISH) >= (this.isCommitting ? AT_ONCE : AFTER_COMMITS);
  }

  get isCommitting(): boolean {
    return Atomics.load(this.state, TASKS) >= COMMIT;
  }

  get graceMs(): number {
    return Atomics.load(this.state, GRACE);
  }

  /** Only the worker calls it. */
  askForGrace(ms: number): void {
    Atomics.store(this.state, GRACE, Math.max(ms, this.graceMs));
  }

  /** False if the worker is about to be stopped. The task must then not start. */
  begin(task: ProtectedTask): boolean {
    const isClosed = (tasks: number): boolean => tasks === 0 && Atomics.load(this.state, WISH) !== NOT_WANTED;
    return this.change((tasks) => (isClosed(tasks) ? undefined : tasks + unitOf(task)));
  }

  end(task: ProtectedTask): void {
    this.change((tasks) => tasks - unitOf(task));
  }

  /** True once the worker may be ended. That is never inside native code, and inside a commit only if `cutsCommits`. */
  beginStop(cutsCommits: boolean = false): boolean {
    Atomics.store(this.state, WISH, cutsCommits ? AT_ONCE : AFTER_COMMITS);
    this.change((tasks) => ((cutsCommits ? tasks % COMMIT : tasks) === 0 ? STOPPED : undefined));
    return Atomics.load(this.state, TASKS) === STOPPED;
  }

  /** False if the worker is stopped, or if `next` declines. */
  private change(next: (tasks: number) => number | undefined): boolean {
    for (;;) {
      const before = Atomics.load(this.state, TASKS);
      const after = before === STOPPED ? undefined : next(before);
      if (after === undefined) return false;
      if (Atomics.compareExchange(this.state, TASKS, before, after) === before) return true;
    }
  }
}

function unitOf(task: ProtectedTask): number {
  return task === "commit" ? COMMIT : NATIVE_CALL;
}
