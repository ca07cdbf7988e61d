import { PackedIds } from "../../store/internal/packed.js";
import { KeyMap } from "../../store/key-map.js";
import { EMPTY, grown } from "../../store/memory.js";
import type { Rows } from "../../store/rows.js";

// A batch takes keys until it has this many rows: few, so that what one key passes on reaches the next in time.
const BATCH_ROWS = 12;
const BLOCK = 8;
const VALUES_IN_BLOCK = BLOCK - 1;

/**
 * New rows of a binary relation, waiting by their first column. Rows that arrive while their key waits join it, so a
 * recursion visits a key a few times with many values and not in every round with one.
 */
export class KeyQueue {
  /** The rows of the batch last taken. */
  batch: Int32Array = EMPTY;
  readonly packed: PackedIds = new PackedIds();
  private readonly keys: KeyMap = new KeyMap();
  /** For each key: its newest block, how many values it has waiting, and the next key in the queue. */
  private states: Int32Array = EMPTY;
  /** Blocks of values, each starting with a link to the block before it or to the next free one. */
  private blocks: Int32Array = EMPTY;
  private blocksEnd: number = 0;
  private freeBlock: number = -1;
  private first: number = -1;
  private last: number = -1;
  private values: Int32Array = EMPTY;

  get isEmpty(): boolean {
    return this.first < 0;
  }

  add({ data }: Rows, from: number, to: number): void {
    let key = 0;
    for (let row = from; row < to; row++) {
      if (row === from || data[2 * row] !== data[2 * row - 2]) key = this.enter(data[2 * row]);
      const states = this.states;
      const place = states[key + 1]++ % VALUES_IN_BLOCK;
      if (place === 0) states[key] = this.takeBlock(states[key]);
      this.blocks[states[key] + 1 + place] = data[2 * row + 1];
    }
  }

  /** Fills `batch` with rows of (key, value), and gives their number. */
  takeRows(): number {
    let rows = 0;
    while (rows < BATCH_ROWS && !this.isEmpty) {
      const key = this.keys.keys[this.first / 3];
      const count = this.takeValues();
      if (2 * (rows + count) > this.batch.length) this.batch = grown(this.batch, 2 * (rows + count));
      const { batch, values } = this;
      for (let at = 0; at < count; at++, rows++) {
        batch[2 * rows] = key;
        batch[2 * rows + 1] = values[at];
      }
    }
    return rows;
  }

  /** Fills `batch` with rows of (key, start, end), where the key's values lie in `packed`, and gives their number. */
  takePacked(): number {
    const { packed } = this;
    if (this.batch.length < 3 * BATCH_ROWS) this.batch = grown(this.batch, 3 * BATCH_ROWS);
    packed.length = 0;
    let rows = 0;
    for (let taken = 0; taken < BATCH_ROWS && !this.isEmpty; rows++) {
      const start = packed.length;
      this.batch[3 * rows] = this.keys.keys[this.first / 3];
      const count = this.takeValues();
      for (let at = 0; at < count; at++) packed.add(this.values[at], start);
      this.batch[3 * rows + 1] = start;
      this.batch[3 * rows + 2] = packed.length;
      taken += count;
    }
    return rows;
  }

  /** The state of a key, which is in the queue afterwards. */
  private enter(id: number): number {
    const key = 3 * this.keys.intern(id);
    if (key + 3 > this.states.length) this.states = grown(this.states, key + 3);
    if (this.states[key + 1] > 0) return key;
    this.states[key + 2] = -1;
    if (this.first < 0) this.first = key;
    else this.states[this.last + 2] = key;
    this.last = key;
    return key;
  }

  private takeBlock(previous: number): number {
    let block = this.freeBlock;
    if (block >= 0) this.freeBlock = this.blocks[block];
    else {
      block = this.blocksEnd;
      this.blocksEnd += BLOCK;
      if (this.blocksEnd > this.blocks.length) this.blocks = grown(this.blocks, this.blocksEnd);
    }
    this.blocks[block] = previous;
    return block;
  }

  /** Moves the values of the first key into `values`, in the order of their arrival, and gives their number. */
  private takeValues(): number {
    const { states, blocks, first: key } = this;
    const count = states[key + 1];
    if (count > this.values.length) this.values = grown(this.values, count);
    const values = this.values;
    for (let left = count, block = states[key]; left > 0; ) {
      for (let place = (left - 1) % VALUES_IN_BLOCK; place >= 0; place--) values[--left] = blocks[block + 1 + place];
      const previous = blocks[block];
      blocks[block] = this.freeBlock;
      this.freeBlock = block;
      block = previous;
    }
    states[key + 1] = 0;
    this.first = states[key + 2];
    return count;
  }
}
