// Adds row groups to a Parquet file. DuckDB could only write the file anew, and would change the types that it lacks.
import { createReadStream } from "node:fs";
import { parquetMetadata, parquetSchema, type SchemaTree } from "hyparquet";
import { ByteWriter, ParquetWriter } from "hyparquet-writer";
import { ExitCode, failure, warning } from "../../../core/diagnostic.js";
import { cellText } from "../../cells.js";
import type { ConnectorContext, Target } from "../../connector.js";
import { shown } from "../../wording.js";
import type { Chunk } from "../../write-chunks.js";
import type { Layout } from "../existing.js";
import type { DataFile } from "../format.js";
import { scan, withDatabase } from "../parquet-database.js";
import { type ColumnRules, encoderOf, leavesOf, plainSchemaOf } from "./columns.js";
import { Footer } from "./footer.js";

/** The values of one row group are in memory together. */
const GROUP_CELLS = 500_000;

/** The file's bytes up to its footer, the new rows in its own schema, and a footer for both. */
export async function* withRowsAdded(
  file: DataFile,
  target: Target,
  { positions, rows }: Layout,
  context: ConnectorContext,
): AsyncGenerator<Chunk> {
  const { footer, start } = await Footer.of(file.path);
  const root = parquetSchema(parquetMetadata(new Uint8Array(footer.bytes).buffer, { geoparquet: false }));
  const ofText = await binaryColumnsOfText(file, root.children, positions);
  const encoders = root.children.map((node, at) =>
    encoderOf(node, rulesFor(node, ofText.has(at), file, target, context)),
  );

  const bytes = new ByteWriter();
  const takeBytes = (): Uint8Array => {
    const taken = bytes.getBytes();
    bytes.index = 0;
    return taken;
  };
  const schema = plainSchemaOf({ ...root, element: { name: "" } }, "root");
  // Statistics would follow the order of the stored form, which is not always that of the file's types.
  const writer = new ParquetWriter({ writer: bytes, schema, statistics: false });
  takeBytes();
  bytes.offset = start;
  yield* createReadStream(file.path, { end: start - 1 });

  const groupRows = Math.ceil(GROUP_CELLS / encoders.length);
  for (let first = 0; first < rows.count; first += groupRows) {
    const length = Math.min(groupRows, rows.count - first);
    const columnData = encoders.map((encode, column) => {
      const position = positions[column];
      const data = Array.from({ length }, (_, row) =>
        encode(position < 0 ? undefined : target.dictionary.decode(rows.data[(first + row) * rows.arity + position])),
      );
      return { name: String(column), data, offsetIndex: false };
    });
    await writer.write({ columnData, rowGroupSize: length });
    yield takeBytes();
  }
  const leaves = leavesOf(root);
  for (const { columns } of writer.row_groups) {
    for (const [at, { path, element }] of leaves.entries()) {
      Object.assign(columns[at].meta_data ?? {}, { path_in_schema: path, type: element.type });
    }
  }
  await writer.finish();
  yield footer.extendedBy(new Footer(takeBytes()));
}

/** Some writers store text as plain bytes. These are the written columns that hold bytes, and only such as spell text. */
async function binaryColumnsOfText(
  { path }: DataFile,
  columns: readonly SchemaTree[],
  positions: readonly number[],
): Promise<Set<number>> {
  const found = new Set<number>();
  for (const [at, { element }] of columns.entries()) {
    const isPlain = !element.logical_type && !element.converted_type && element.repetition_type !== "REPEATED";
    if (positions[at] < 0 || element.type !== "BYTE_ARRAY" || !isPlain) continue;
    await withDatabase(async (connection) => {
      const query = `SELECT bool_and(try(decode(#${at + 1})) IS NOT NULL) FROM ${scan(path)} WHERE #${at + 1} IS NOT NULL`;
      if ((await connection.runAndReadAll(query)).getRows()[0][0]) found.add(at);
    });
  }
  return found;
}

function rulesFor(
  { element }: SchemaTree,
  holdsText: boolean,
  file: DataFile,
  { location: { span } }: Target,
  context: ConnectorContext,
): ColumnRules {
  const column = `column ${shown(element.name)} of ${file.label}`;
  let hasWarned = false;
  return {
    meansBytes: (text) => {
      const message = `${shown(text)} is stored as text and not as the bytes that it spells, since the ${column} holds only text`;
      if (holdsText && !hasWarned) context.warn(warning("hex-as-text", message, { span }));
      hasWarned = true;
      return !holdsText;
    },
    refuse: (value, type) => {
      const what = value === undefined ? "a null" : shown(cellText(value));
      throw failure(ExitCode.data, "wrong-type", `${what} does not fit the ${type} ${column}`, { span });
    },
  };
}
