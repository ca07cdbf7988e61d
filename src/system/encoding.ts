import { isAscii, isUtf8 } from "node:buffer";
import { TextDecoder } from "node:util";
import { ExitCode, failure, type VadalogError } from "../core/diagnostic.js";

const UTF_8 = "utf-8";
const WINDOWS_1252 = "windows-1252";
/** How many bytes the guess at UTF-16 looks at. */
const SAMPLE_BYTES = 1024;
const LINE_FEED = 0x0a;
/** Bytes that are surely UTF-8: an accented Latin letter, typographic punctuation, or two other characters in a row. */
const SURELY_UTF_8 =
  /[\xc2\xc3][\x80-\xbf]|\xe2[\x80-\x82][\x80-\xbf]|(?:[\xc4-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}){2}/;
const NO_BYTES = Buffer.alloc(0);

/** The standard name of an encoding such as `UTF8`, `latin1` or `cp1252`, or undefined if there is none. */
export function encodingNamed(label: string): string | undefined {
  const usual = label.replace(/^utf[-_]?(8|16)[-_]?/i, "utf-$1").replace(/^(utf-8)(sig|bom)$/i, "$1");
  try {
    return new TextDecoder(usual.replace(/^latin[-_]/i, "latin")).encoding;
  } catch {
    return undefined;
  }
}

/** Decodes a whole file as `StreamDecoder` does. `path` is for the message, if the bytes are not text. */
export function decodeText(bytes: Uint8Array, encoding?: string, path?: string): string {
  return new StreamDecoder(encoding, path).end(bytes);
}

/**
 * Decodes chunks that may be cut anywhere. A byte-order mark decides the encoding, then the `encoding` given, then the
 * zero bytes of UTF-16. Other text is UTF-8, or Windows-1252 if its first character beyond ASCII is not UTF-8. Bytes
 * that break the encoding so chosen are a `VadalogError`, and so is UTF-8 in what was taken for Windows-1252.
 */
export class StreamDecoder {
  private readonly declared: string | undefined;
  private started: boolean = false;
  /** Unset while the text has been plain ASCII. */
  encoding: string | undefined;
  private decoder: TextDecoder | undefined;
  private held: Buffer = NO_BYTES;
  private line: number = 1;
  /** The line of the byte that made the text Windows-1252, if that was a guess. */
  private guessedAt: number | undefined;

  constructor(
    encoding?: string,
    private readonly path?: string,
  ) {
    this.declared = encoding === undefined ? undefined : encodingNamed(encoding);
    if (encoding !== undefined && this.declared === undefined) {
      throw failure(ExitCode.program, "unknown-encoding", `there is no encoding named "${encoding}"`, {
        hint: "common ones are utf-8, utf-16le, utf-16be and windows-1252",
      });
    }
  }

  write(chunk: Uint8Array): string {
    return this.decode(chunk, false);
  }

  end(chunk: Uint8Array = NO_BYTES): string {
    return this.decode(chunk, true);
  }

  /**
   * In place of `write` and `end`, for a reader that works on UTF-8 and counts the lines itself. `reachedLine` is asked
   * only for a message. The last chunk is undefined.
   */
  recode(chunk: Uint8Array | undefined, reachedLine: () => number): Buffer {
    const last = chunk === undefined;
    const bytes = this.takeWhole(chunk ?? NO_BYTES, last);
    return this.isUtf8Already(bytes, reachedLine) ? bytes : Buffer.from(this.convert(bytes, last));
  }

  private decode(chunk: Uint8Array, last: boolean): string {
    const bytes = this.takeWhole(chunk, last);
    const text = this.isUtf8Already(bytes, () => this.line)
      ? bytes.toString(this.encoding === undefined ? "latin1" : "utf8")
      : this.convert(bytes, last);
    if (last) return text;
    for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1)) this.line++;
    return text;
  }

  /** The bytes so far that can be decoded now. The others are held back. */
  private takeWhole(chunk: Uint8Array, last: boolean): Buffer {
    const added = Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length);
    const input = this.held.length === 0 ? added : Buffer.concat([this.held, added]);
    if (!this.started && !last && input.length < SAMPLE_BYTES) {
      this.held = Buffer.from(input);
      return NO_BYTES;
    }
    const bytes = this.started ? input : this.start(input);
    const mayBeUtf8 = (this.encoding ?? UTF_8) === UTF_8 || this.guessedAt !== undefined;
    const whole = last || !mayBeUtf8 ? bytes.length : wholeCharacters(bytes);
    this.held = Buffer.from(bytes.subarray(whole));
    return bytes.subarray(0, whole);
  }

  private start(bytes: Buffer): Buffer {
    const mark = byteOrderMark(bytes);
    this.started = true;
    this.encoding = mark?.encoding ?? this.declared ?? guessUtf16(bytes.subarray(0, SAMPLE_BYTES));
    return bytes.subarray(mark?.length ?? 0);
  }

  private isUtf8Already(bytes: Buffer, reachedLine: () => number): boolean {
    if (this.encoding === undefined && isAscii(bytes)) return true;
    if (this.encoding === undefined) {
      this.encoding = startsAsUtf8(bytes) ? UTF_8 : WINDOWS_1252;
      if (this.encoding === WINDOWS_1252) this.guessedAt = reachedLine() + validLines(bytes);
    }
    if (this.guessedAt !== undefined && SURELY_UTF_8.test(bytes.toString("latin1"))) {
      throw this.malformed(this.guessedAt, UTF_8);
    }
    if (this.encoding === UTF_8 && !isUtf8(bytes)) throw this.malformed(reachedLine() + validLines(bytes));
    return this.encoding === UTF_8;
  }

  private convert(bytes: Buffer, last: boolean): string {
    this.decoder ??= new TextDecoder(this.encoding, { fatal: true });
    try {
      // Without `stream`, some versions of Node read Windows-1252 as Latin-1 and lose the euro sign.
      return this.decoder.decode(bytes, { stream: true }) + (last ? this.decoder.decode() : "");
    } catch {
      throw this.malformed(undefined);
    }
  }

  private malformed(line: number | undefined, encoding: string | undefined = this.encoding): VadalogError {
    const where = this.path === undefined && line !== undefined ? `line ${line}` : "the text";
    return failure(ExitCode.data, "bad-encoding", `${where} is not valid ${encoding?.toUpperCase()}`, {
      place: this.path === undefined ? undefined : { path: this.path, line },
      hint: "save the whole file as UTF-8, or give a data file's encoding with the option encoding=",
    });
  }
}

function byteOrderMark(bytes: Buffer): { encoding: string; length: number } | undefined {
  if (bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf) return { encoding: UTF_8, length: 3 };
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return { encoding: "utf-16le", length: 2 };
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return { encoding: "utf-16be", length: 2 };
  return undefined;
}

/** In UTF-16 each separator, digit and line end has a zero byte, always on the same side. */
function guessUtf16(sample: Buffer): string | undefined {
  const zeros = [0, 0];
  for (let at = 0; at < sample.length; at++) if (sample[at] === 0) zeros[at & 1]++;
  const [even, odd] = zeros;
  if (Math.max(even, odd) * 16 < sample.length) return undefined;
  if (odd > even * 4) return "utf-16le";
  return even > odd * 4 ? "utf-16be" : undefined;
}

function sequenceLength(lead: number): number {
  if (lead >= 0xf0) return 4;
  if (lead >= 0xe0) return 3;
  return lead >= 0xc0 ? 2 : 1;
}

/** The length of `bytes` without a UTF-8 sequence that its end cuts short. */
function wholeCharacters(bytes: Buffer): number {
  for (let at = bytes.length - 1; at >= 0 && at >= bytes.length - 3; at--) {
    if (bytes[at] >= 0xc0) return at + sequenceLength(bytes[at]) > bytes.length ? at : bytes.length;
  }
  return bytes.length;
}

function startsAsUtf8(bytes: Buffer): boolean {
  let first = 0;
  while (bytes[first] < 0x80) first++;
  return isUtf8(bytes.subarray(first, first + sequenceLength(bytes[first])));
}

/** How many whole lines come before the first that is not UTF-8. */
function validLines(bytes: Buffer): number {
  for (let start = 0, lines = 0; ; lines++) {
    const end = bytes.indexOf(LINE_FEED, start);
    if (end < 0 || !isUtf8(bytes.subarray(start, end))) return lines;
    start = end + 1;
  }
}
