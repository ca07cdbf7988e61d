// The zip archive of a workbook: its parts, and the relationships that lead from one to another.

import { posix } from "node:path";
import type { Readable } from "node:stream";
import { buffer } from "node:stream/consumers";
import zlib from "node:zlib";
import yauzl, { type Entry, type ZipFile } from "yauzl";
import { grouped } from "../../../core/counts.js";
import { ExitCode, failure } from "../../../core/diagnostic.js";
import { MEGABYTE } from "../../../core/limits.js";
import type { ConnectorContext } from "../../connector.js";
import type { DataFile } from "../format.js";
import { byteChunks } from "../input.js";
import { parseXml, withoutEntities, XmlFault, type XmlHandler } from "./xml.js";

/** A full sheet of twenty columns is smaller. */
const MAX_PART_BYTES = 1024 * MEGABYTE;
const OLD_FORMAT = Buffer.from([0xd0, 0xcf, 0x11, 0xe0]);

export interface Relationship {
  readonly id: string;
  /** The last word of its type, such as `worksheet`. */
  readonly type: string;
  readonly part: string;
}

export class Archive {
  private constructor(
    private readonly label: string,
    private readonly zip: ZipFile,
    /** By their names in lower case. */
    private readonly entries: ReadonlyMap<string, Entry>,
  ) {}

  static async open(file: DataFile, context: ConnectorContext): Promise<Archive> {
    const bytes = await buffer(byteChunks(file, context));
    return new Promise((resolve, reject) => {
      const refuse = (): void => reject(new Error(whatElse(bytes)));
      // Decoding is left out since it would refuse the names that start with a slash, which some writers give.
      yauzl.fromBuffer(bytes, { decodeStrings: false }, (cause, zip) => {
        if (cause) return refuse();
        const entries = new Map<string, Entry>();
        zip.on("entry", (entry: Entry) => entries.set(keyOf(String(entry.fileName)), entry));
        zip.on("end", () => resolve(new Archive(file.label, zip, entries))).on("error", refuse);
      });
    });
  }

  has(part: string): boolean {
    return this.entries.has(keyOf(part));
  }

  /** Of all its parts, as written. */
  get names(): string[] {
    return Array.from(this.entries.values(), ({ fileName }) => String(fileName)).filter((name) => !name.endsWith("/"));
  }

  async parse(part: string, handler: XmlHandler): Promise<void> {
    await parseXml(this.bytesOf(part), handler).catch((cause: unknown) => {
      throw cause instanceof XmlFault ? damaged(part, cause) : cause;
    });
  }

  async *bytesOf(part: string): AsyncGenerator<Buffer> {
    const entry = this.entries.get(keyOf(part));
    if (!entry) throw new Error(`it is damaged: its part ${part} is missing`);
    if (entry.uncompressedSize > MAX_PART_BYTES) {
      const size = grouped(Math.round(entry.uncompressedSize / MEGABYTE));
      const message = `${part} in ${this.label} unpacks to ${size} MB, and the limit is 1 GB`;
      throw failure(ExitCode.limit, "workbook-too-large", message, { hint: "save the table as CSV or Parquet" });
    }
    try {
      yield* this.unpacked(entry);
    } catch (cause) {
      throw damaged(part, cause);
    }
  }

  /** Those of a part, or with `""` those of the archive itself. */
  async relationshipsOf(part: string): Promise<Relationship[]> {
    const folder = posix.dirname(`/${part}`);
    const list = posix.join(folder, "_rels", `${posix.basename(part)}.rels`);
    const found: Relationship[] = [];
    if (!this.has(list)) return found;
    await this.parse(list, {
      open: (name, attributes) => {
        const { Id: id = "", Type: type = "", Target: target } = attributes();
        if (name !== "Relationship" || target === undefined) return;
        const path = posix.resolve(folder, withoutEntities(target).replaceAll("\\", "/"));
        found.push({ id, type: posix.basename(type), part: path.slice(1) });
      },
    });
    return found;
  }

  /** yauzl stops a part that is larger than it claims to be, and leaves the checksum to its caller. */
  private async *unpacked(entry: Entry): AsyncGenerator<Buffer> {
    const stream = await new Promise<Readable>((resolve, reject) =>
      this.zip.openReadStream(entry, (cause, opened) => (cause ? reject(cause) : resolve(opened))),
    );
    // Node has crc32 from 20.15 on.
    const { crc32 }: Partial<typeof zlib> = zlib;
    let checksum = 0;
    for await (const bytes of stream) {
      checksum = crc32?.(bytes, checksum) ?? entry.crc32;
      yield bytes;
    }
    if (checksum !== entry.crc32) throw new XmlFault("does not match its checksum");
  }
}

function damaged(part: string, cause: unknown): Error {
  return new Error(
    `it is damaged: its part ${part} ${cause instanceof XmlFault ? cause.message : "cannot be unpacked"}`,
  );
}

/** The same for all the spellings of a part's name. */
export function keyOf(name: string): string {
  const path = name.replaceAll("\\", "/").replace(/^\//, "");
  return path.replace(/%([2-7][\da-f])/gi, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16))).toLowerCase();
}

/** Why some bytes are no zip archive. Many systems give the ending .xls to whatever Excel can open. */
function whatElse(bytes: Buffer): string {
  if (bytes.subarray(0, OLD_FORMAT.length).equals(OLD_FORMAT)) {
    return "it is an .xls or a protected workbook; save it as plain .xlsx";
  }
  const start = bytes.toString("utf8", 0, 200);
  if (start.trim().startsWith("<"))
    return "it is HTML or XML, not an .xlsx workbook; open it in Excel and save it as .xlsx";
  return `it is not a whole .xlsx workbook${start === "" || start.startsWith("PK") ? "" : "; if it is text, bind it as csv"}`;
}
