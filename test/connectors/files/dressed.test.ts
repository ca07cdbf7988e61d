// Random tables, saved in the ways that people save them, give the facts of the plain table or a message.

import fc from "fast-check";
import { expect, test } from "vitest";
import { printed, run } from "../../support/run.js";
import { mapping, showing } from "./helpers.js";
import { rowsOf, workbookOf } from "./workbooks.js";

const RUNS = Number(process.env.PROPERTY_RUNS ?? 150);
const SEED = Number(process.env.PROPERTY_SEED ?? 19);

const CELLS = {
  string: fc.constantFrom("North", "Zoë", "New Ross", "a, b", "x;y", 'say "hi"', "Café €"),
  int: fc.oneof(fc.integer({ min: -50, max: 999 }), fc.integer({ min: 1000, max: 3_000_000 })).map(String),
  double: fc.integer({ min: -9999, max: 999_999 }).map((number) => `${number}.25`),
  date: fc.integer({ min: 0, max: 19_000 }).map((day) => new Date(day * 86_400_000).toISOString().slice(0, 10)),
  boolean: fc.constantFrom("true", "false"),
};
type Type = keyof typeof CELLS;

interface Table {
  types: Type[];
  rows: string[][];
}

const tables: fc.Arbitrary<Table> = fc
  .tuple(
    fc.array(fc.constantFrom<Type>("string", "int", "double", "date", "boolean"), { maxLength: 3 }),
    fc.constantFrom<Type>("int", "double"),
  )
  .map(([more, last]): Type[] => ["string", ...more, last])
  .chain((types) =>
    fc.record({
      types: fc.constant(types),
      rows: fc.array(fc.tuple(...types.map((type) => CELLS[type])), { minLength: 2, maxLength: 8 }),
    }),
  );

const sometimes = <Choice>(usual: Choice, ...others: Choice[]) =>
  fc.oneof(fc.constant(usual), fc.constantFrom(...others));
const dresses = fc.record({
  kind: fc.constantFrom("csv", "csv", "tsv", "excel", "json"),
  delimiter: fc.constantFrom(",", ";", "\t", "|"),
  encoding: sometimes("utf8", "bom", "utf16le", "cp1252"),
  lineEnd: sometimes("\n", "\r\n", "\r"),
  quotesAll: fc.boolean(),
  isPadded: fc.boolean(),
  upperCase: fc.boolean(),
  numbers: sometimes(
    { decimal: ".", thousands: "" },
    { decimal: ",", thousands: "" },
    { decimal: ".", thousands: "," },
    { decimal: ",", thousands: "." },
    { decimal: ",", thousands: " " },
  ),
  dateFormat: sometimes("", "dd/MM/yyyy", "MM/dd/yyyy", "dd.MM.yyyy"),
  title: sometimes<string[][]>(
    [],
    [["Annual report"]],
    [["Annual report"], []],
    [["Counts by region", "2024"], []],
    [["# made by hand"]],
  ),
  blankRow: fc.boolean(),
  hasTotal: fc.boolean(),
  note: sometimes<string[][]>([], [[], ["Source: Office of Counts"]], [["Note: rounded"]]),
  isMapped: fc.boolean(),
});
type Dress = typeof dresses extends fc.Arbitrary<infer Made> ? Made : never;

const namesOf = ({ types }: Table) => types.map((type, at) => `${type}_${"abcde"[at]}`);

function spelt(cell: string, type: Type, { numbers, dateFormat, upperCase }: Dress): string {
  if (type === "boolean") return upperCase ? cell.toUpperCase() : cell;
  if (type === "date") {
    const [year, month, day] = cell.split("-");
    return (dateFormat || "yyyy-MM-dd").replace("yyyy", year).replace("MM", month).replace("dd", day);
  }
  if (type === "string") return cell;
  const [whole, fraction] = cell.split(".");
  return whole.replace(/\B(?=(\d{3})+$)/g, numbers.thousands) + (fraction ? numbers.decimal + fraction : "");
}

/** The file, and the options that say all about it. */
function dressed(table: Table, dress: Dress): { content: string | Buffer; options: string[] } {
  const { types } = table;
  const names = namesOf(table).map((name) => (dress.upperCase ? name.toUpperCase() : name));
  const sums = types.map((type, at) =>
    type === "int" || type === "double" ? String(table.rows.reduce((sum, row) => sum + Number(row[at]), 0)) : "",
  );
  const body = [...table.rows, ...(dress.hasTotal ? [["Total", ...sums.slice(1)]] : [])];
  const isNumber = (cell: string, at: number) => cell !== "" && (types[at] === "int" || types[at] === "double");
  if (dress.kind === "json") {
    const value = (cell: string, at: number) =>
      isNumber(cell, at) ? Number(cell) : types[at] === "boolean" ? cell === "true" : cell;
    const members = body.map((row) => row.map((cell, at) => [names[at], value(cell, at)]));
    const objects = members.map((row, at) => Object.fromEntries(at > 0 && dress.blankRow ? row.toReversed() : row));
    return {
      content: JSON.stringify(objects, null, 1).replaceAll("\n", dress.lineEnd),
      options: [`skipFooter=${Number(dress.hasTotal)}`],
    };
  }
  const { title, note, numbers, dateFormat } = dress;
  const cells = body.map((row) =>
    row.map((cell, at) =>
      dress.kind === "excel" && isNumber(cell, at) ? Number(cell) : cell && spelt(cell, types[at], dress),
    ),
  );
  const rows = [...title, names, cells[0], ...(dress.blankRow ? [[]] : []), ...cells.slice(1), ...note];
  const options = [
    `useHeaders=true, skipRows=${title.length}, skipFooter=${Number(dress.hasTotal) + Math.min(note.length, 1)}`,
    `decimal='${numbers.decimal}'`,
    ...(numbers.thousands ? [`thousands='${numbers.thousands}'`] : []),
    ...(dateFormat ? [`dateFormat='${dateFormat}'`] : []),
  ];
  return {
    content: dress.kind === "excel" ? workbookOf(rowsOf(...rows)) : delimited(rows, names.length, dress),
    options,
  };
}

function delimited(rows: (string | number)[][], width: number, dress: Dress): Buffer {
  const delimiter = dress.kind === "tsv" ? "\t" : dress.delimiter;
  const field = (cell: string | number = "") => {
    const text = String(cell);
    return text !== "" && (dress.quotesAll || text.includes(delimiter) || text.includes('"'))
      ? `"${text.replaceAll('"', '""')}"`
      : text;
  };
  const line = (row: (string | number)[]) =>
    Array.from({ length: dress.isPadded ? width : row.length }, (_, at) => field(row[at]));
  const text = rows.map((row) => line(row).join(delimiter) + dress.lineEnd).join("");
  if (dress.encoding === "cp1252") return Buffer.from(text.replaceAll("€", "\x80"), "latin1");
  return Buffer.from(
    dress.encoding === "utf8" ? text : `\ufeff${text}`,
    dress.encoding === "utf16le" ? "utf16le" : "utf8",
  );
}

test("a dressed table is read right or told of, and is read right in silence once its options are given", async () => {
  const property = fc.asyncProperty(tables, dresses, async (table, dress) => {
    const { types, rows } = table;
    // JSON and a sheet's text cells have no dates or booleans unless they are declared.
    const isMapped = dress.isMapped || dress.kind === "json" || dress.kind === "excel";
    const columns = isMapped ? mapping(...namesOf(table).map((name, at) => `${name}:${types[at]}`)) : "";
    const literal = (cell: string, at: number) =>
      ({ string: `"${cell.replaceAll('"', '""')}"`, boolean: cell === "true" ? "#T" : "#F" })[types[at] as string] ??
      cell;
    const facts = rows.map((row) => `u(${row.map(literal)}).`).join(" ");
    const expected = `${(await printed(`${facts} @output("u").`)).join("\n")}\n`;
    const { content, options } = dressed(table, dress);
    const read = (given: string) =>
      run(showing(`${dress.kind} ${given}`, "t", types.length, columns), { files: { t: content } });

    const guessed = await read(isMapped ? "" : "useHeaders=true");
    if (guessed.stdout !== expected) expect(guessed.stderr).toMatch(/skipFooter|thousands|decimal|dateFormat/);
    expect(await read(options.join(", "))).toMatchObject({ stdout: expected, stderr: "" });
  });
  await fc.assert(property, { seed: SEED, numRuns: RUNS });
});
