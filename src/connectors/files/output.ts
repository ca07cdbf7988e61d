import { TextDecoder } from "node:util";
import { ExitCode, failure } from "../../core/diagnostic.js";
import type { Value } from "../../core/value.js";
import { FIRST_INTERNED } from "../../store/ids.js";
import { encodingNamed } from "../../system/encoding.js";
import { withPlaces } from "../cells.js";
import type { ConnectorContext, Location, Target } from "../connector.js";
import { optionOf } from "../options.js";
import { shown } from "../wording.js";
import type { Chunk, Chunks } from "../write-chunks.js";
import type { DataFile } from "./format.js";
import { byteChunks } from "./input.js";

const CACHED_TEXTS = 1 << 20;
const BYTE_ORDER_MARK = "\ufeff";

/** The text of an id's value, with the places of the column at `position`. That of an interned value is worked out once. */
export function textsOf(
  { dictionary, columns }: Target,
  format: (value: Value) => string,
): (id: number, position?: number) => string {
  const texts = new Array<string | undefined>(Math.min(dictionary.size, CACHED_TEXTS));
  return (id, position) => {
    const digits = position === undefined ? undefined : columns[position].digits;
    if (digits) return format(withPlaces(dictionary.decode(id), digits));
    const index = id - FIRST_INTERNED;
    if (index < 0 || index >= texts.length) return format(dictionary.decode(id));
    texts[index] ??= format(dictionary.decode(id));
    return texts[index];
  };
}

/** Old text that new lines will follow, with a line end added if its last line has none. */
export async function* withLastLineEnd(texts: AsyncIterable<string>, lineEnd: string): AsyncGenerator<string> {
  let tail = "";
  for await (const text of texts) {
    tail = (tail + text.slice(-lineEnd.length)).slice(-lineEnd.length);
    yield text;
  }
  if (tail !== "" && tail !== lineEnd && !/[\r\n]$/.test(tail)) yield lineEnd;
}

/**
 * Encodes text for a file, and compresses it if the name ends in `.gz`. A file that is `extended` keeps the encoding
 * that its byte-order mark shows.
 */
export async function encodedFile(
  texts: AsyncIterable<string>,
  file: DataFile,
  location: Location,
  extended: boolean,
  context: ConnectorContext,
): Promise<Chunks> {
  const label = optionOf(location, "encoding") ?? "utf-8";
  const marked = extended ? await markedEncoding(file, context) : undefined;
  const encoding = marked ?? (encodingNamed(label) as string);
  const encode = encoderFor(encoding, file, location);
  async function* encoded(): AsyncGenerator<Chunk> {
    if (marked || encoding.startsWith("utf-16") || /sig|bom/i.test(label)) yield encode(BYTE_ORDER_MARK);
    for await (const text of texts) yield encode(text);
  }
  return /\.gz$/i.test(file.path) ? gzipped(encoded()) : encoded();
}

async function markedEncoding(file: DataFile, context: ConnectorContext): Promise<string | undefined> {
  for await (const [first, second, third] of byteChunks(file, context)) {
    if (first === 0xff && second === 0xfe) return "utf-16le";
    if (first === 0xfe && second === 0xff) return "utf-16be";
    return first === 0xef && second === 0xbb && third === 0xbf ? "utf-8" : undefined;
  }
  return undefined;
}

async function* gzipped(chunks: AsyncIterable<Chunk>): AsyncGenerator<Uint8Array> {
  const [{ pipeline }, { createGzip }] = await Promise.all([import("node:stream"), import("node:zlib")]);
  // A failure reaches the reader through the last stream.
  yield* pipeline(chunks, createGzip(), () => {});
}

function encoderFor(encoding: string, file: DataFile, { span }: Location): (text: string) => Chunk {
  if (encoding === "utf-8") return (text) => text;
  if (encoding === "utf-16le") return (text) => Buffer.from(text, "utf16le");
  if (encoding === "utf-16be") return (text) => Buffer.from(text, "utf16le").swap16();
  const characterOf = (byte: number): string => new TextDecoder(encoding).decode(Uint8Array.of(byte), { stream: true });
  const bytes = new Map(Array.from({ length: 256 }, (_, byte) => [characterOf(byte), byte]));
  bytes.delete("\ufffd");
  return (text) =>
    Uint8Array.from(text, (character) => {
      const byte = bytes.get(character);
      if (byte !== undefined) return byte;
      const message = `cannot write ${shown(character)} to ${file.label} in the encoding ${encoding}`;
      throw failure(ExitCode.data, "bad-encoding", message, { span, hint: "leave out encoding= to write UTF-8" });
    });
}
