const [RUNNING, COMMITTING, STOPPING, NATIVE] = [0, 1, 2, 3];
/** The word after the state. It is set from the first attempt to stop. */
const WANTED = 1;

/**
 * Settles, in shared memory, the race between a thread that wants to stop a worker, and a worker that starts what must
 * not be cut short: a commit, or a stay in native code.
 */
export class StopGate {
  private readonly state: Int32Array;

  constructor(readonly buffer: SharedArrayBuffer = new SharedArrayBuffer(2 * Int32Array.BYTES_PER_ELEMENT)) {
    this.state = new Int32Array(buffer);
  }

  get isStopWanted(): boolean {
    return Atomics.load(this.state, WANTED) === 1;
  }

  get isInNativeCode(): boolean {
    return Atomics.load(this.state, 0) === NATIVE;
  }

  /** False if the worker is about to be stopped. It must then not commit. */
  beginCommit(): boolean {
    return this.begin(COMMITTING);
  }

  beginNativeCode(): boolean {
    return this.begin(NATIVE);
  }

  /** Ends either. */
  end(): void {
    Atomics.store(this.state, 0, RUNNING);
  }

  /** False while either is under way. */
  beginStop(): boolean {
    Atomics.store(this.state, WANTED, 1);
    const before = Atomics.compareExchange(this.state, 0, RUNNING, STOPPING);
    return before === RUNNING || before === STOPPING;
  }

  private begin(state: number): boolean {
    return !this.isStopWanted && Atomics.compareExchange(this.state, 0, RUNNING, state) === RUNNING;
  }
}
