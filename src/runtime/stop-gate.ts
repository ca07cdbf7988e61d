const [RUNNING, COMMITTING, STOPPING] = [0, 1, 2];
/** The word after the state. It is set from the first attempt to stop. */
const WANTED = 1;

/** Settles, in shared memory, the race between a worker that starts to commit and a thread that wants to stop it. */
export class StopGate {
  private readonly state: Int32Array;

  constructor(readonly buffer: SharedArrayBuffer = new SharedArrayBuffer(2 * Int32Array.BYTES_PER_ELEMENT)) {
    this.state = new Int32Array(buffer);
  }

  get isStopWanted(): boolean {
    return Atomics.load(this.state, WANTED) === 1;
  }

  /** False if the worker is about to be stopped. It must then not commit. */
  beginCommit(): boolean {
    return !this.isStopWanted && Atomics.compareExchange(this.state, 0, RUNNING, COMMITTING) === RUNNING;
  }

  endCommit(): void {
    Atomics.store(this.state, 0, RUNNING);
  }

  /** False while a commit is under way. */
  beginStop(): boolean {
    Atomics.store(this.state, WANTED, 1);
    return Atomics.compareExchange(this.state, 0, RUNNING, STOPPING) !== COMMITTING;
  }
}
