import { FAILED } from "../../engine/storage/ids.js";

/** Stands in a staged row for a cell whose text waits in `HeldTexts`. */
export const HELD: number = FAILED;

const BATCH = 4096;

/**
 * Short one-line texts whose meaning is not known yet, given back in order. They are joined in batches, which takes a
 * byte a character and frees the chunks of input that they were cut from.
 */
export class HeldTexts {
  private readonly batches: string[] = [];
  private open: string[] = [];
  private reading: string[] = [];
  private nextBatch: number = 0;
  private nextText: number = 0;

  hold(text: string): number {
    if (this.open.push(text) === BATCH) this.closeBatch();
    return HELD;
  }

  take(): string {
    if (this.nextText === this.reading.length) {
      if (this.nextBatch === this.batches.length) this.closeBatch();
      this.reading = this.batches[this.nextBatch].split("\n");
      this.batches[this.nextBatch++] = "";
      this.nextText = 0;
    }
    return this.reading[this.nextText++];
  }

  private closeBatch(): void {
    this.batches.push(this.open.join("\n"));
    this.open = [];
  }
}
