// The footer of a Parquet file is a Thrift struct whose first fields are a version, the schema, the number of rows and
// the row groups. Only the last two are changed, so whatever else another program has put there stays byte for byte.
import { open } from "node:fs/promises";
import { deserializeTCompactProtocol, readVarInt, readZigZagBigInt } from "hyparquet/src/thrift.js";
import { ByteWriter } from "hyparquet-writer";

const MAGIC = "PAR1";
/** The footer's length and the magic bytes, which end a file. */
const TAIL_BYTES = 8;
/** Each is one more than the field before it, and an i32, a list, an i64 and a list. */
const FIELD_HEADERS = { version: 0x15, schema: 0x19, rowCount: 0x16, rowGroups: 0x19 };
const LONG_LIST_OF_STRUCTS = 0xfc;
const LONG_LIST = 15;

export class Footer {
  private readonly head: Uint8Array;
  private readonly rowCount: bigint;
  private readonly groupCount: number;
  private readonly groups: Uint8Array;
  private readonly rest: Uint8Array;

  /** `bytes` are the end of a file, from the start of its footer or before. */
  constructor(readonly bytes: Uint8Array) {
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    const end = bytes.length - TAIL_BYTES;
    const start = end - view.getUint32(end, true);
    const reader = { view, offset: start };
    const enter = (field: keyof typeof FIELD_HEADERS): void => {
      if (bytes[reader.offset++] !== FIELD_HEADERS[field]) throw new Error("its footer has an unknown layout");
    };
    const structs = (): { count: number; bytes: Uint8Array } => {
      const short = bytes[reader.offset++] >> 4;
      const count = short === LONG_LIST ? readVarInt(reader) : short;
      const first = reader.offset;
      for (let at = 0; at < count; at++) deserializeTCompactProtocol(reader);
      return { count, bytes: bytes.subarray(first, reader.offset) };
    };
    enter("version");
    readVarInt(reader);
    enter("schema");
    structs();
    enter("rowCount");
    this.head = bytes.subarray(start, reader.offset);
    this.rowCount = readZigZagBigInt(reader);
    enter("rowGroups");
    ({ count: this.groupCount, bytes: this.groups } = structs());
    this.rest = bytes.subarray(reader.offset, end);
  }

  /** The footer of a file that is known to be whole, and the number of bytes before it. */
  static async of(path: string): Promise<{ footer: Footer; start: number }> {
    const file = await open(path);
    try {
      const { size } = await file.stat();
      const last = async (length: number): Promise<Buffer> =>
        (await file.read(Buffer.alloc(length), 0, length, size - length)).buffer;
      const length = (await last(TAIL_BYTES)).readUint32LE() + TAIL_BYTES;
      return { footer: new Footer(await last(length)), start: size - length };
    } finally {
      await file.close();
    }
  }

  /** The end of a file that has the row groups of `added` after its own. */
  extendedBy(added: Footer): Uint8Array {
    const writer = new ByteWriter();
    writer.appendBytes(this.head);
    writer.appendZigZag(this.rowCount + added.rowCount);
    writer.appendBytes(Uint8Array.of(FIELD_HEADERS.rowGroups, LONG_LIST_OF_STRUCTS));
    writer.appendVarInt(this.groupCount + added.groupCount);
    for (const bytes of [this.groups, added.groups, this.rest]) writer.appendBytes(bytes);
    writer.appendUint32(writer.offset);
    writer.appendBytes(Buffer.from(MAGIC));
    return writer.getBytes();
  }
}
