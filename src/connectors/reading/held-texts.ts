import type { Dictionary } from "../../store/dictionary.js";
import { isNullId } from "../../store/ids.js";
import { allocate } from "../../store/memory.js";
import type { StagedCells } from "./encode.js";

/** Stand-ins count down from the last id, and a dictionary runs out of memory long before it counts up to them. */
const FIRST_STAND_IN = 2 ** 31 - 1;
const FIRST_BLOCK_BYTES = 1 << 8;
const BLOCK_BYTES = 1 << 20;
/** Follows each text. UTF-8 never has it. */
const END = 0xff;
const FIRST_BEYOND_ASCII = 0x80;

/** Short texts whose meaning is not known yet. They are kept as bytes, which frees the chunks that they were cut from. */
export class HeldTexts {
  private readonly full: Buffer[] = [];
  private block: Buffer = Buffer.alloc(0);
  private used: number = 0;
  private count: number = 0;

  constructor(private readonly dictionary: Dictionary) {}

  /** Gives the id that stands for the text in staged rows. */
  hold(text: string): number {
    const block = this.blockWithRoom(text.length * 3);
    let length = 0;
    for (; length < text.length && text.charCodeAt(length) < FIRST_BEYOND_ASCII; length++) {
      block[this.used + length] = text.charCodeAt(length);
    }
    return this.close(length === text.length ? length : block.write(text, this.used));
  }

  holdBytes(bytes: Buffer, start: number, end: number): number {
    const block = this.blockWithRoom(end - start);
    for (let from = start, to = this.used; from < end; ) block[to++] = bytes[from++];
    return this.close(end - start);
  }

  /** Replaces each stand-in by the id of its text. If that is a null, every cell gets a null of its own. */
  settle({ data, start, end, stride }: StagedCells, idOf: (bytes: Buffer, start: number, end: number) => number): void {
    if (this.count === 0) return;
    const ids = allocate(this.count);
    let settled = 0;
    for (const block of [...this.full.splice(0), this.block.subarray(0, this.used)]) {
      for (let from = 0, to = 0; to < block.length; from = ++to) {
        while (block[to] !== END) to++;
        ids[settled++] = idOf(block, from, to);
      }
    }
    for (let at = start; at < end; at += stride) {
      if (data[at] <= FIRST_STAND_IN - this.count) continue;
      const id = ids[FIRST_STAND_IN - data[at]];
      data[at] = isNullId(id) ? this.dictionary.freshNull() : id;
    }
  }

  private blockWithRoom(length: number): Buffer {
    if (this.used + length < this.block.length) return this.block;
    this.full.push(this.block.subarray(0, this.used));
    const size = Math.min(Math.max(this.block.length * 4, FIRST_BLOCK_BYTES), BLOCK_BYTES);
    this.block = Buffer.allocUnsafe(Math.max(size, length + 1));
    this.used = 0;
    return this.block;
  }

  private close(length: number): number {
    this.used += length;
    this.block[this.used++] = END;
    return FIRST_STAND_IN - this.count++;
  }
}
