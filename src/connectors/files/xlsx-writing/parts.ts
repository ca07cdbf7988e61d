import { Zip, ZipDeflate } from "fflate";
import { decodeText } from "../../../system/encoding.js";
import { type Archive, keyOf } from "../xlsx/archive.js";

/** A zip archive without the extension for larger ones. */
const MAX_BYTES = 2 ** 32 - 1;
/** Higher levels take twice the time, and gain little on XML. */
const LEVEL = 3;

/** The parts of a workbook as they will be written. Those that nobody edits are copied from the old archive. */
export class Parts {
  /** A part that is removed has no content. */
  private readonly changed: Map<string, { readonly name: string; readonly content?: Iterable<string> }> = new Map();

  constructor(private readonly archive?: Archive) {}

  has(part: string): boolean {
    const changed = this.changed.get(keyOf(part));
    return changed ? changed.content !== undefined : (this.archive?.has(part) ?? false);
  }

  async textOf(part: string): Promise<string> {
    const { content } = this.changed.get(keyOf(part)) ?? {};
    if (content || !this.archive) return [...(content ?? [])].join("");
    const chunks: Buffer[] = [];
    for await (const bytes of this.archive.bytesOf(part)) chunks.push(bytes);
    return decodeText(Buffer.concat(chunks), undefined, part).replace(/^(<\?xml[^>]*encoding=.)[\w-]+/, "$1UTF-8");
  }

  /** The content is asked for only when the archive is written. */
  set(name: string, content: Iterable<string> | undefined): void {
    this.changed.set(keyOf(name), { name, content });
  }

  async edit(part: string, change: (xml: string) => string): Promise<void> {
    this.set(part, [change(await this.textOf(part))]);
  }

  async *zipped(): AsyncGenerator<Uint8Array> {
    const ready: Uint8Array[] = [];
    const zip = new Zip((cause, bytes) => {
      if (cause) throw cause;
      ready.push(bytes);
    });
    const names = [...(this.archive?.names ?? []), ...Array.from(this.changed.values(), ({ name }) => name)];
    let size = 0;
    for (const [key, name] of new Map(names.map((one) => [keyOf(one), one.replace(/^\//, "")]))) {
      const changed = this.changed.get(key);
      const content = changed ? changed.content : this.archive?.bytesOf(name);
      if (!content) continue;
      const entry = new ZipDeflate(name, { level: LEVEL });
      zip.add(entry);
      for await (const chunk of content) {
        const bytes = typeof chunk === "string" ? Buffer.from(chunk) : chunk;
        size += bytes.length;
        if (size > MAX_BYTES) throw new Error("it would unpack to more than 4 GB");
        entry.push(bytes);
        yield* ready.splice(0);
      }
      entry.push(new Uint8Array(), true);
    }
    zip.end();
    yield* ready;
  }
}
