import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parquetMetadata, type SchemaElement } from "hyparquet";
import { parquetWriteBuffer } from "hyparquet-writer";
import { expect, test } from "vitest";
import { withDuckDb } from "../../../src/core/duckdb.js";
import { folderWith } from "../../support/folder.js";
import { printed, run } from "../../support/run.js";
import { dataError } from "./helpers.js";

const APPEND = '@output("t"). @bind("t","parquet saveMode=append",".","t.parquet").';
const AGAIN = `@bind("s","parquet",".","t.parquet"). t(X) :- s(X). ${APPEND}`;

const sql = (query: string) => withDuckDb({}, async (connection) => (await connection.runAndReadAll(query)).getRows());

async function fileOf(query: string) {
  const workingDirectory = folderWith();
  const path = join(workingDirectory, "t.parquet");
  await sql(`copy (${query}) to '${path}'`);
  return { workingDirectory, path };
}

test.each([
  "'\\x89PNG\\x00'::blob",
  "encode('é\\x41')",
  "'99'::blob",
  "['\\xff'::blob, null]",
  "true",
  "(-128)::tinyint",
  "4294967295::uinteger",
  "-9223372036854775807::bigint",
  "0.1::float",
  "1e300",
  "-1.25::decimal(5,2)",
  "-123456.5::decimal(30,10)",
  "date '1969-07-20'",
  "timestamp '1969-07-20 20:17:40.5'",
  "timestamp_ns '2024-01-01 00:00:00.001'",
  "timestamptz '2024-01-01 01:00:00+01'",
  "time '10:00:00.000001'",
  "'25185382-386b-43f9-835c-824d13de620a'::uuid",
  `'{"a": 1}'::json`,
  "[[1, null], [], null]",
  "{a: {b: null::int, c: ['x']}, d: null::int[]}",
  "map {1: 'a', 2: null}",
  "null::interval",
])("%s is read and added again as the same value", async (value) => {
  const { workingDirectory, path } = await fileOf(`select ${value} as c`);
  await printed(AGAIN, { workingDirectory });
  expect(await sql(`select c is not distinct from ${value} from '${path}'`)).toEqual([[true], [true]]);
});

test.each([
  ["1.5::decimal(5,2)", "1.004", "DECIMAL(5,2)"],
  ["1.5::decimal(5,2)", "1000", "DECIMAL(5,2)"],
  ["1::uinteger", "-1", "UINTEGER"],
  ["1", '"007"', "INTEGER"],
  ["1::double", "9007199254740993", "DOUBLE"],
  ["1::float", "0.123456789012", "FLOAT"],
  ["date '2024-01-01'", "2024-01-01 10:00:00", "DATE"],
  ["timestamp_ns '2024-01-01'", "9000-01-01", "TIMESTAMP"],
  ["{a: 1}", 'struct("b",1)', "STRUCT(a)"],
  ["[1]", "1", "LIST"],
])("a column like %s refuses %s", async (old, value, type) => {
  const { workingDirectory, path } = await fileOf(`select ${old} as c`);
  const before = readFileSync(path);
  expect(await run(`t(${value}). ${APPEND}`, { workingDirectory })).toMatchObject(
    dataError(`not fit the ${type} column`),
  );
  expect(readFileSync(path).equals(before)).toBe(true);
});

test("the old rows, the schema and the metadata stay, also where DuckDB has no such type", async () => {
  const columns: [SchemaElement, unknown][] = [
    [{ name: "id", type: "INT32", repetition_type: "REQUIRED", field_id: 7 }, 1],
    [{ name: "ID", type: "FIXED_LEN_BYTE_ARRAY", type_length: 2, repetition_type: "OPTIONAL" }, Uint8Array.of(255, 1)],
    [
      {
        name: "wide",
        type: "FIXED_LEN_BYTE_ARRAY",
        type_length: 21,
        repetition_type: "OPTIONAL",
        converted_type: "DECIMAL",
        precision: 50,
        scale: 2,
      },
      10n ** 45n + 1n,
    ],
  ];
  const old = parquetWriteBuffer({
    schema: [{ name: "root", num_children: columns.length }, ...columns.map(([element]) => element)],
    columnData: columns.map(([{ name }, value]) => ({ name, data: [value] })),
    kvMetadata: [{ key: "owner", value: "me" }],
  });
  const workingDirectory = folderWith({ "t.parquet": new Uint8Array(old) });
  await printed(`t(2,"fe02"). t(3,"ab"). ${APPEND}`, { workingDirectory });
  const path = join(workingDirectory, "t.parquet");
  const now = new Uint8Array(readFileSync(path)).buffer;
  const [before, after] = [parquetMetadata(old), parquetMetadata(now)];
  const { schema, key_value_metadata, row_groups, metadata_length } = before;
  expect(after).toMatchObject({ schema, key_value_metadata, num_rows: 3n, row_groups: [...row_groups, {}] });
  const dataEnd = old.byteLength - metadata_length - 8;
  expect(Buffer.from(now, 0, dataEnd)).toEqual(Buffer.from(old, 0, dataEnd));
  expect(await sql(`select #1, hex(#2) from '${path}'`)).toEqual([
    [1, "FF01"],
    [2, "FE02"],
    [3, "6162"],
  ]);
  expect(await run(`s(1). t(N,"ab") :- s(1). ${APPEND}`, { workingDirectory })).toMatchObject(
    dataError("a null does not fit"),
  );
});

test("rows may fill several row groups", async () => {
  const { workingDirectory, path } = await fileOf(`select ${Array.from({ length: 250 }, (_, at) => `0 as c${at}`)}`);
  await printed(`t(1). t(X+1) :- t(X), X < 4500. ${APPEND}`, { workingDirectory });
  expect(await sql(`select count(*), sum(c0), count(c1) from '${path}'`)).toEqual([[4501n, 10_127_250n, 1n]]);
});
