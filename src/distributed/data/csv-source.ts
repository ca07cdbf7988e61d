import type { Location } from "../../connectors/connector.js";
import { dialectWith } from "../../connectors/files/csv-dialect.js";
import { textChunks } from "../../connectors/files/input.js";
import type { LoadContext } from "../../connectors/index.js";
import { flagOf, optionOf } from "../../connectors/options.js";
import type { SparkDatabase } from "../evaluation/database.js";
import { Layers } from "../sql/layers.js";
import { nested, not, quoted } from "../sql/text.js";
import { type Commas, declaredColumn, untypedColumn } from "./cells.js";
import * as csv from "./csv-text.js";
import { opened, type SourceFile, sparkSource } from "./remote-sources.js";
import type { Scan } from "./samples.js";
import { numbered, SourceRows } from "./source-rows.js";

/** Has executors read and profile the files of a scan. */
export async function readCsv(scan: Scan, spark: SparkDatabase, context: LoadContext): Promise<SourceRows> {
  const syntax = syntaxOf(scan);
  const leading = await leadingRecords(scan, syntax, context);
  const attempt = async (asWholeFiles: boolean): Promise<SourceRows> => {
    const files = spark.freshName("files");
    const paths = scan.parts.map(({ file }) => sparkSource(file as SourceFile));
    await spark.cluster.define(files, { format: "text", paths, options: { wholetext: `${asWholeFiles}` } });
    const records = dataRecords(asWholeFiles ? splitRecords(files, syntax) : files, leading, syntax);
    const rows = rowsOf((await spark.store("records", numbered(records), [])).source, scan, syntax);
    await rows.profile(spark);
    return rows;
  };
  const byLine = await attempt(false);
  // A quoted field may span lines. Such a file cannot be cut at any line end, so one task reads it whole.
  return syntax.quotes && byLine.malformed?.includes('"') ? attempt(true) : byLine;
}

function syntaxOf({ table, location }: Scan): csv.CsvSyntax {
  return {
    ...dialectWith(table.delimiter as string, location),
    nullString: optionOf(location, "nullString"),
    unescapesFormulas: flagOf(location, "escapeFormulas") ?? true,
  };
}

/** The headers and titles of the files, and how often each occurs among them. */
async function leadingRecords(scan: Scan, syntax: csv.CsvSyntax, context: LoadContext): Promise<Map<string, number>> {
  const counts = new Map<string, number>();
  for (const { file, firstLine } of scan.parts) {
    const head = firstLine > 1 ? await firstLines(file as SourceFile, firstLine - 1, scan.location, context) : "";
    for (const [, record] of head.matchAll(new RegExp(csv.recordPattern(syntax), "g"))) {
      counts.set(record, (counts.get(record) ?? 0) + 1);
    }
  }
  return counts;
}

async function firstLines(file: SourceFile, count: number, location: Location, context: LoadContext): Promise<string> {
  const lines = new RegExp(String.raw`^(?:[^\r\n]*(?:\r\n|\r(?=[^\n])|\n)){${count}}`);
  let head = "";
  const [source, own] = opened(file, context);
  for await (const text of textChunks(source, location, own)) {
    head += text;
    if (lines.test(head)) break;
  }
  return lines.exec(head)?.[0] ?? "";
}

function splitRecords(files: string, syntax: csv.CsvSyntax): string {
  const text = `regexp_replace(c0, ${quoted("^\ufeff")}, '') || ${quoted("\n")}`;
  return nested(
    `SELECT explode(regexp_extract_all(${text}, ${quoted(csv.recordPattern(syntax))}, 1)) AS c0 FROM ${files}`,
  );
}

/** Lines have no numbers in Spark. So of the records that equal a header, as many are dropped as there are headers. */
function dataRecords(records: string, leading: ReadonlyMap<string, number>, syntax: csv.CsvSyntax): string {
  const layers = new Layers(records);
  const conditions = [not(csv.isBlank("c0", syntax))];
  if (leading.size > 0) {
    const copy = layers.nameWindow("row_number() OVER (PARTITION BY c0 ORDER BY c0)");
    const headers = [...leading].map(([record, count]) => `WHEN ${quoted(record)} THEN ${count}`);
    conditions.push(`${copy} > CASE c0 ${headers.join(" ")} ELSE 0 END`);
  }
  return layers.select("c0", conditions);
}

function rowsOf(records: string, { columns, table, location, staging }: Scan, syntax: csv.CsvSyntax): SourceRows {
  const layers = new Layers(records);
  const fields = layers.name(csv.fieldsOf("c0", syntax));
  const decimal = optionOf(location, "decimal");
  const commas: Commas = decimal === "," ? "always" : decimal === undefined && table.decimalComma ? "maybe" : "never";
  const inTurn = (cells: readonly (string | undefined)[], step: (cell: string) => string): (string | undefined)[] =>
    cells.map((cell) => cell && layers.name(step(cell)));
  const written = inTurn(
    columns.map((column) => (column === undefined ? undefined : `${column + 1}`)),
    (number) => `try_element_at(${fields}, ${number})`,
  );
  const texts = inTurn(
    inTurn(written, (field) => csv.textOf(field, syntax)),
    (text) => csv.unguarded(text, syntax),
  );
  const readings = texts.map((text, position) => {
    const declared = staging.declaredType(position);
    if (text === undefined) return undefined;
    return declared === "any" || typeof declared !== "string"
      ? untypedColumn(text, commas, layers)
      : declaredColumn(text, declared, commas, layers);
  });
  const isMalformed = csv.isMalformed("c0", fields, table.columns.length, syntax);
  return new SourceRows(records, layers, readings, { text: "c0", isMalformed });
}
