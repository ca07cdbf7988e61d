import type { SchemaElement } from "hyparquet";
import { parquetWriteBuffer } from "hyparquet-writer";
import { expect, test } from "vitest";
import { dataError, mapping, reader } from "./helpers.js";

const { facts, attempt } = reader("t.parquet");

function wideDecimals(units: (bigint | null)[], scale: number): Buffer {
  const decimal = {
    type: "FIXED_LEN_BYTE_ARRAY",
    type_length: 20,
    converted_type: "DECIMAL",
    precision: 45,
    scale,
  } as const;
  const schema: SchemaElement[] = [
    { name: "root", num_children: 3 },
    { name: "price", ...decimal, repetition_type: "OPTIONAL" },
    { name: "day", type: "INT32", converted_type: "DATE", repetition_type: "REQUIRED" },
    { name: "tags", converted_type: "LIST", num_children: 1, repetition_type: "OPTIONAL" },
    { name: "list", num_children: 1, repetition_type: "REPEATED" },
    { name: "element", type: "BYTE_ARRAY", converted_type: "UTF8", repetition_type: "OPTIONAL" },
  ];
  const columnData = [
    { name: "price", data: units },
    { name: "day", data: units.map(() => new Date("2024-03-14")) },
    { name: "tags", data: units.map(() => ["a"]) },
  ];
  return Buffer.from(parquetWriteBuffer({ schema, columnData, rowGroupSize: 2 }));
}

test("a DECIMAL of more than 38 digits has its value", async () => {
  const file = wideDecimals([1999n, -525n, null], 2);
  expect(await facts(file, "parquet", 3)).toEqual(
    ["-5.25", "19.99", "z1"].map((price) => `u(${price},2024-03-14,["a"]).`),
  );
  expect(await facts(file, "parquet", 1, mapping("price:decimal"))).toEqual(["u(-5.25m).", "u(19.99m).", "u(z1)."]);
});

test("one that a fact cannot hold is told of", async () => {
  const long = 10n ** 41n + 1n;
  expect((await attempt(wideDecimals([long], 2), "parquet", 3)).stderr).toContain("rounded to doubles");
  expect(await attempt(wideDecimals([1n, long], 0), "parquet", 3)).toMatchObject(dataError("t.parquet:2:1", "64 bits"));
  expect(await attempt(wideDecimals([long], 2), "parquet", 1, mapping("price:decimal"))).toMatchObject(
    dataError("t.parquet:1:1"),
  );
});
