import type { Dictionary } from "../../store/dictionary.js";
import { isNullId } from "../../store/ids.js";
import { allocate } from "../../store/memory.js";
import type { StagedCells } from "./encode.js";

/** Stand-ins count down from the last id, and a dictionary runs out of memory long before it counts up to them. */
const FIRST_STAND_IN = 2 ** 31 - 1;
const BATCH = 4096;

/**
 * Short one-line texts whose meaning is not known yet. They are joined in batches, which takes a byte a character and
 * frees the chunks of input that they were cut from.
 */
export class HeldTexts {
  private readonly batches: string[] = [];
  private open: string[] = [];
  private count: number = 0;

  constructor(private readonly dictionary: Dictionary) {}

  /** Gives the id that stands for the text in staged rows. */
  hold(text: string): number {
    if (this.open.push(text) === BATCH) this.closeBatch();
    return FIRST_STAND_IN - this.count++;
  }

  isStandIn(id: number): boolean {
    return id > FIRST_STAND_IN - this.count;
  }

  /** Replaces each stand-in by the id of its text. If that is a null, every cell gets a null of its own. */
  settle({ data, start, end, stride }: StagedCells, idOf: (text: string) => number): void {
    if (this.count === 0) return;
    if (this.open.length > 0) this.closeBatch();
    const ids = allocate(this.count);
    let settled = 0;
    for (const batch of this.batches.splice(0)) for (const text of batch.split("\n")) ids[settled++] = idOf(text);
    for (let at = start; at < end; at += stride) {
      if (!this.isStandIn(data[at])) continue;
      const id = ids[FIRST_STAND_IN - data[at]];
      data[at] = isNullId(id) ? this.dictionary.freshNull() : id;
    }
  }

  private closeBatch(): void {
    this.batches.push(this.open.join("\n"));
    this.open = [];
  }
}
