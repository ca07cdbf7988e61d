import { NONE } from "../ids.js";
import { KeyMap } from "../key-map.js";
import { EMPTY, grown } from "../memory.js";
import { lowestBit, PackedIds } from "./packed.js";
import { Pool, powerOfTwoAtLeast } from "./pool.js";

/** The fields of a set's header, which takes `HEADER` words of `PairSet.headers`. */
export const OFFSET: number = 0;
/** The number of words of a bitset; 0 for the other forms, so that one range test finds the fast path. */
export const BIT_WORDS: number = 1;
/** For a bitset, `value >> 5` of its first word. For a hash table, its size. */
export const EXTENT: number = 2;
/** How many values a hash table holds. */
const FILL = 3;
const HEADER = 4;

// A bitset is so much quicker that it may take this many times the words of the hash table it replaces.
const BITSET_BONUS = 2;

let spill: Int32Array = new Int32Array(64);
const packedSet = new PackedIds();

/**
 * Pairs of ids as one small set of values for each key. A set is a lone value kept in its header, then a hash table,
 * and a bitset once its values lie close together. Rows that arrive grouped by key stay in the cache.
 */
export class PairSet {
  readonly keys: KeyMap = new KeyMap();
  readonly pool: Pool = new Pool();
  headers: Int32Array = EMPTY;

  /** The header of a key's set, or a negative number if it has none. */
  find(key: number): number {
    return this.keys.find(key) * HEADER;
  }

  /** The header of a key's set, which is made if it has none. */
  open(key: number): number {
    const known = this.keys.count;
    const number = this.keys.intern(key);
    if (number === known) this.create(number * HEADER);
    return number * HEADER;
  }

  has(set: number, value: number): boolean {
    const headers = this.headers;
    const word = (value >> 5) - headers[set + EXTENT];
    if (word >= 0 && word < headers[set + BIT_WORDS]) {
      return (this.pool.words[headers[set + OFFSET] + word] & (1 << value)) !== 0;
    }
    if (headers[set + BIT_WORDS] !== 0) return false;
    if (headers[set + EXTENT] === 0) return headers[set + OFFSET] === value;
    return this.pool.words[this.slotOf(set, value)] === value;
  }

  /** Whether the value was new. */
  add(set: number, value: number): boolean {
    const headers = this.headers;
    const word = (value >> 5) - headers[set + EXTENT];
    if (word < 0 || word >= headers[set + BIT_WORDS]) return this.addOutsideBits(set, value);
    const words = this.pool.words;
    const at = headers[set + OFFSET] + word;
    const bits = words[at];
    if ((bits & (1 << value)) !== 0) return false;
    words[at] = bits | (1 << value);
    return true;
  }

  /** Adds a run of `PackedIds`, lists the values that were new in `added`, and gives its length. */
  unitePacked(set: number, packed: Int32Array, start: number, end: number, added: PackedIds): number {
    added.length = 0;
    for (let at = start; at < end; ) {
      const { headers } = this;
      const { words } = this.pool;
      const first = headers[set + EXTENT];
      const size = headers[set + BIT_WORDS];
      const offset = headers[set + OFFSET];
      for (; at < end; at += 2) {
        const place = (packed[at] - first) | 0;
        if (place < 0 || place >= size) break;
        const fresh = packed[at + 1] & ~words[offset + place];
        if (fresh === 0) continue;
        words[offset + place] |= fresh;
        added.addWord(packed[at], fresh);
      }
      if (at === end) break;
      this.addOneByOne(set, packed[at], packed[at + 1], added);
      at += 2;
    }
    return added.length;
  }

  /** Like `unitePacked`, for the values of another set. */
  unite(set: number, from: PairSet, fromSet: number, added: PackedIds): number {
    const { words } = this.pool;
    const source = from.pool.words;
    const first = from.headers[fromSet + EXTENT];
    const origin = from.headers[fromSet + OFFSET] - first;
    let low = first;
    let high = first + from.headers[fromSet + BIT_WORDS];
    while (low < high && source[origin + low] === 0) low++;
    while (low < high && source[origin + high - 1] === 0) high--;
    const ownFirst = this.headers[set + EXTENT];
    if (low === high || low < ownFirst || high > ownFirst + this.headers[set + BIT_WORDS]) {
      from.pack(fromSet, packedSet);
      return this.unitePacked(set, packedSet.words, 0, packedSet.length, added);
    }
    const target = this.headers[set + OFFSET] - ownFirst;
    added.length = 0;
    for (let word = low; word < high; word++) {
      const fresh = source[origin + word] & ~words[target + word];
      if (fresh === 0) continue;
      words[target + word] |= fresh;
      added.addWord(word, fresh);
    }
    return added.length;
  }

  private addOneByOne(set: number, word: number, bits: number, added: PackedIds): void {
    let fresh = 0;
    for (let left = bits; left !== 0; left &= left - 1) {
      if (this.add(set, (word << 5) + lowestBit(left))) fresh |= left & -left;
    }
    if (fresh !== 0) added.addWord(word, fresh);
  }

  /** Removes a value that the set has. */
  remove(set: number, value: number): void {
    const { headers } = this;
    const words = this.pool.words;
    const offset = headers[set + OFFSET];
    if (this.isBitset(set)) words[offset + (value >> 5) - headers[set + EXTENT]] &= ~(1 << value);
    else if (headers[set + EXTENT] === 0) headers[set + OFFSET] = NONE;
    else {
      const mask = headers[set + EXTENT] - 1;
      const hole = this.slotOf(set, value) - offset;
      words[offset + hole] = NONE;
      headers[set + FILL]--;
      // The values behind the hole may have passed it on their way, so they are placed again.
      for (let slot = (hole + 1) & mask; words[offset + slot] !== NONE; slot = (slot + 1) & mask) {
        const held = words[offset + slot];
        words[offset + slot] = NONE;
        words[this.slotOf(set, held)] = held;
      }
    }
  }

  isBitset(set: number): boolean {
    return this.headers[set + BIT_WORDS] !== 0;
  }

  /** Replaces the content of `packed` with a set's values. */
  private pack(set: number, packed: PackedIds): void {
    packed.length = 0;
    if (!this.isBitset(set)) {
      const count = this.spillValues(set);
      for (let at = 0; at < count; at++) packed.add(spill[at], 0);
      return;
    }
    const words = this.pool.words;
    const offset = this.headers[set + OFFSET];
    const first = this.headers[set + EXTENT];
    for (let place = 0, size = this.headers[set + BIT_WORDS]; place < size; place++) {
      if (words[offset + place] !== 0) packed.addWord(first + place, words[offset + place]);
    }
  }

  clear(): void {
    this.keys.clear();
    this.pool.clear();
  }

  private create(set: number): void {
    if (set + HEADER > this.headers.length) this.headers = grown(this.headers, set + HEADER);
    this.headers[set + OFFSET] = NONE;
    this.headers[set + BIT_WORDS] = this.headers[set + EXTENT] = this.headers[set + FILL] = 0;
  }

  /** `add`, for a value that is not in the range of a bitset. */
  addOutsideBits(set: number, value: number): boolean {
    const headers = this.headers;
    const size = headers[set + EXTENT];
    if (headers[set + BIT_WORDS] === 0 && size !== 0) {
      const slot = this.slotOf(set, value);
      const words = this.pool.words;
      if (words[slot] === value) return false;
      if (headers[set + FILL] < size - (size >> 2) - (size >> 3)) {
        words[slot] = value;
        headers[set + FILL]++;
        return true;
      }
    } else if (headers[set + BIT_WORDS] === 0) {
      if (headers[set + OFFSET] === value) return false;
      if (headers[set + OFFSET] === NONE) {
        headers[set + OFFSET] = value;
        return true;
      }
    }
    this.rebuild(set, value);
    return true;
  }

  private slotOf(set: number, value: number): number {
    const words = this.pool.words;
    const offset = this.headers[set + OFFSET];
    const mask = this.headers[set + EXTENT] - 1;
    let slot = Math.imul(value, 0x9e3779b1) >>> Math.clz32(mask);
    for (let held = words[offset + slot]; held !== value && held !== NONE; held = words[offset + slot]) {
      slot = (slot + 1) & mask;
    }
    return offset + slot;
  }

  /** Moves a set that has no room for `value` to the best form for its values. */
  private rebuild(set: number, value: number): void {
    const { headers, pool } = this;
    const oldBitWords = headers[set + BIT_WORDS];
    let count = this.spillValues(set);
    spill[count++] = value;
    // No other set could use the block of a lone one, whose next block may as well start in its place.
    if (this.keys.count === 1) pool.clear();
    else pool.give(headers[set + OFFSET], oldBitWords || headers[set + EXTENT]);

    const first = leastSpilled(count) >> 5;
    const span = (greatestSpilled(count) >> 5) - first + 1;
    const tableSize = powerOfTwoAtLeast(count * 2);
    const bitWords = powerOfTwoAtLeast(Math.max(span, oldBitWords + 1));
    const asBits = bitWords <= tableSize * BITSET_BONUS;
    const size = asBits ? bitWords : tableSize;
    const offset = pool.take(size);
    const base = first - ((size - span) >> 1);
    headers[set + OFFSET] = offset;
    headers[set + BIT_WORDS] = asBits ? size : 0;
    headers[set + EXTENT] = asBits ? base : size;
    headers[set + FILL] = count;
    fill(pool.words, offset, offset + size, asBits ? 0 : NONE);
    if (asBits) setSpilledBits(pool.words, offset - base, count);
    else this.hashSpilled(set, count);
  }

  private hashSpilled(set: number, count: number): void {
    const words = this.pool.words;
    for (let at = 0; at < count; at++) words[this.slotOf(set, spill[at])] = spill[at];
  }

  /** Lists a set's values in `spill`, with room for one more, and gives their number. */
  private spillValues(set: number): number {
    const headers = this.headers;
    const words = this.pool.words;
    const offset = headers[set + OFFSET];
    const bitWords = headers[set + BIT_WORDS];
    const extent = headers[set + EXTENT];
    let count = 0;
    if (bitWords !== 0) {
      for (let word = 0; word < bitWords; word++) {
        if (count + 33 > spill.length) spill = grown(spill, count + 33);
        for (let bits = words[offset + word]; bits !== 0; bits &= bits - 1) {
          spill[count++] = ((extent + word) << 5) + lowestBit(bits);
        }
      }
    } else if (extent === 0) {
      if (offset !== NONE) spill[count++] = offset;
    } else {
      if (extent >= spill.length) spill = grown(spill, extent + 1);
      for (let at = offset; at < offset + extent; at++) if (words[at] !== NONE) spill[count++] = words[at];
    }
    return count;
  }
}

// Each loop has a function of its own: V8 optimises a running loop before the code after it has ever run, and then
// falls back at that code on every call.

function leastSpilled(count: number): number {
  let least = spill[0];
  for (let at = 1; at < count; at++) least = Math.min(least, spill[at]);
  return least;
}

function greatestSpilled(count: number): number {
  let greatest = spill[0];
  for (let at = 1; at < count; at++) greatest = Math.max(greatest, spill[at]);
  return greatest;
}

function setSpilledBits(words: Int32Array, origin: number, count: number): void {
  for (let at = 0; at < count; at++) words[origin + (spill[at] >> 5)] |= 1 << spill[at];
}

/** Most blocks are too short to pay for a call to the built-in `fill`. */
function fill(words: Int32Array, start: number, end: number, value: number): void {
  for (let at = start; at < end; at++) words[at] = value;
}
