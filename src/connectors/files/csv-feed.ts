import { HelperPool, type Threading } from "../../exec/threads/helper-pool.js";
import { Pieces } from "../../exec/threads/pieces.js";
import { tuningFrom } from "../../exec/tuning.js";
import { allocateShared } from "../../store/memory.js";
import { END, HEADER_WORDS, HELPER, NUMBERS, type NumberingWork, ROWS, type Slot } from "../reading/cell-numbering.js";
import type { PlainRows } from "../reading/plain-rows.js";
import type { CsvRows } from "./csv-rows.js";
import type { CsvTable } from "./csv-table.js";

const LINE_FEED = 10;
/** The most that the parser is given at once, if there are line ends to cut at. */
const LONGEST_STRETCH = 1 << 16;
/** So much of the end of a file goes to the parser, which can tell a footer from rows. */
const FOOTER_BYTES = 1 << 13;
const BLANK_BYTES = Buffer.from(',;|" \t\r\n');
const SLOT_BYTES = 1 << 19;
const SLOT_CELL_WORDS = 1 << 18;
const SLOTS = 8;
/** More would only wait for this thread, which still has to give each new value its id. */
const MAX_HELPERS = 2;

interface Help {
  readonly helpers: HelperPool;
  readonly pieces: Pieces;
  readonly slots: readonly Slot[];
  readonly plainRows: PlainRows;
}

/**
 * Passes the chunks of a file on, in order. In a large file a few chunks are held back, for helper threads to split
 * their lines ahead of this one.
 */
export class CsvFeed {
  private readonly helpers: HelperPool | undefined;
  private bytesBeforeHelp: number;
  private help: Help | undefined;
  private readonly held: Buffer[] = [];
  private offered: number = 0;
  /** The latest chunks, which may hold the footer. */
  private readonly latest: Buffer[] = [];
  /** The bytes after the first of them, without blank rows at their ends. */
  private following: number = 0;

  constructor(
    private readonly rows: CsvRows,
    private readonly table: CsvTable,
    threading: Threading = {},
  ) {
    this.helpers = HelperPool.of(threading);
    this.bytesBeforeHelp = tuningFrom(threading.tuning).helpedBytes;
  }

  add(bytes: Buffer): void {
    const { latest } = this;
    if (latest.push(bytes) > 1) this.following += filledLength(bytes);
    while (this.following >= FOOTER_BYTES) {
      this.pass(latest.shift() as Buffer);
      this.following -= filledLength(latest[0]);
    }
  }

  private pass(bytes: Buffer): void {
    const { helpers } = this;
    const { plainRows } = this.table;
    if (helpers && plainRows && this.bytesBeforeHelp <= 0) this.help ??= callHelpers(helpers, plainRows);
    this.bytesBeforeHelp -= bytes.length;
    if (this.help && bytes.length <= SLOT_BYTES) this.hold(bytes, this.help);
    else {
      this.feedHeld();
      this.feed(bytes);
    }
  }

  async addAll(chunks: AsyncIterator<Buffer>): Promise<void> {
    // A fault in the rows that are held back comes before one in reading on.
    const flushAndFail = (cause: unknown): never => {
      this.flush();
      throw cause;
    };
    for (;;) {
      const next = await chunks.next().catch(flushAndFail);
      if (next.done) return this.flush();
      this.add(next.value);
    }
  }

  /** Passes on all the chunks so far, as the last. */
  flush(): void {
    const [first, ...rest] = this.latest.splice(0);
    this.following = 0;
    if (first) {
      const footer = first.lastIndexOf(LINE_FEED, Math.max(filledLength(first) - FOOTER_BYTES, 0)) + 1;
      this.pass(first.subarray(0, footer));
      rest.unshift(first.subarray(footer));
    }
    this.feedHeld();
    for (const bytes of rest) this.rows.write(bytes.toString());
  }

  private feedHeld(): void {
    try {
      while (this.help && this.held.length > 0) this.feedOldest(this.help);
    } finally {
      this.held.length = 0;
    }
  }

  close(): void {
    this.help?.pieces.close();
    this.helpers?.close();
  }

  private hold(bytes: Buffer, help: Help): void {
    if (this.held.length === SLOTS) this.feedOldest(help);
    const piece = this.offered++ % SLOTS;
    const start = afterFirstLine(bytes);
    help.slots[piece].bytes.set(bytes.subarray(start));
    help.slots[piece].header[END] = bytes.length - start;
    help.pieces.offer(piece);
    this.held.push(bytes);
  }

  private feedOldest({ helpers, pieces, slots, plainRows }: Help): void {
    const { rows } = this;
    const piece = (this.offered - this.held.length) % SLOTS;
    const bytes = this.held.shift() as Buffer;
    if (!helpers.comeFirst && pieces.claim(piece)) {
      this.feed(bytes);
      return;
    }
    pieces.awaitHelper(piece);
    let start = afterFirstLine(bytes);
    this.feed(bytes.subarray(0, start));
    // The helper took the first line end for the end of a row, which inside quotes it is not.
    if (rows.isBetweenRows) {
      const { header, cells } = slots[piece];
      this.table.release();
      plainRows.line = rows.line;
      plainRows.readNumbered(bytes.subarray(start), {
        helper: header[HELPER],
        numbers: header[NUMBERS],
        rows: header[ROWS],
        cells,
      });
      rows.line = plainRows.line;
      start += header[END];
    }
    this.feed(bytes.subarray(start));
  }

  /** Plain rows take the quick way. The parser gets the next line, or ever longer stretches while few rows are plain. */
  private feed(bytes: Buffer): void {
    const { rows, table } = this;
    let stretch = 0;
    for (let at = 0; at < bytes.length; ) {
      const { plainRows } = table;
      if (plainRows && rows.isBetweenRows) {
        const from = at;
        table.release();
        plainRows.line = rows.line;
        at = plainRows.read(bytes, from);
        rows.line = plainRows.line;
        if (at - from > stretch) stretch = 0;
      }
      const end = bytes.indexOf(LINE_FEED, at + stretch) + 1 || bytes.length;
      rows.write(bytes.toString("utf8", at, end));
      stretch = Math.min((end - at) * 2, LONGEST_STRETCH);
      at = end;
    }
  }
}

/** The length without the separators, quotes and white space at the end. */
function filledLength(bytes: Buffer): number {
  return bytes.findLastIndex((byte) => !BLANK_BYTES.includes(byte)) + 1;
}

function afterFirstLine(bytes: Buffer): number {
  return bytes.indexOf(LINE_FEED) + 1 || bytes.length;
}

function callHelpers(helpers: HelperPool, plainRows: PlainRows): Help {
  const pieces = Pieces.create(SLOTS);
  const slots = Array.from({ length: SLOTS }, () => ({
    header: allocateShared(HEADER_WORDS),
    bytes: new Uint8Array(new SharedArrayBuffer(SLOT_BYTES)),
    cells: allocateShared(SLOT_CELL_WORDS),
  }));
  helpers.send(
    "cells",
    { layout: plainRows.layout, slots, states: pieces.states } satisfies NumberingWork,
    MAX_HELPERS,
  );
  return { helpers, pieces, slots, plainRows };
}
