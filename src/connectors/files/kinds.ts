import { ExitCode, failure } from "../../core/diagnostic.js";
import type { Connector, Kind, Option } from "../connector.js";
import { isWebAddress } from "../web/address.js";
import { checkFileLocation } from "./check.js";
import { extensionOf } from "./extension.js";
import type { FileFormat } from "./format.js";

const BOOLEAN = ["true", "false"];

const TABLE_OPTIONS: readonly Option[] = [
  { name: "selectedColumns" },
  { name: "dateFormat" },
  { name: "decimal", values: [".", ","] },
  { name: "thousands", values: [".", ",", " ", "'"] },
];

const ROW_OPTIONS: readonly Option[] = [
  { name: "useHeaders", values: BOOLEAN },
  { name: "header", values: BOOLEAN },
  { name: "nullString" },
  { name: "skipFooter" },
  ...TABLE_OPTIONS,
];

const SHEET_OPTIONS: readonly Option[] = [
  ...ROW_OPTIONS,
  { name: "skipRows" },
  { name: "comment" },
  { name: "trim", values: BOOLEAN },
];

const CSV_OPTIONS: readonly Option[] = [
  ...SHEET_OPTIONS,
  { name: "delimiter" },
  { name: "recordSeparator" },
  { name: "quoteMode", values: ["minimal", "all", "all_non_null", "non_numeric", "none"] },
  { name: "encoding" },
  { name: "escapeFormulas", values: BOOLEAN },
  { name: "multiline", values: BOOLEAN },
  { name: "coalesce", values: BOOLEAN },
];

const EXCEL_OPTIONS: readonly Option[] = [{ name: "sheet" }, ...SHEET_OPTIONS];

const JSON_OPTIONS: readonly Option[] = [{ name: "encoding" }, { name: "root" }, ...ROW_OPTIONS];

function fileKind(
  names: readonly string[],
  extensions: readonly string[],
  options: readonly Option[],
  loadFormat: () => Promise<FileFormat>,
): Kind {
  const load = async (): Promise<Connector> =>
    (await import("./file-connector.js")).fileConnector(await loadFormat(), extensions);
  return { names, family: "file", extensions, options, check: checkFileLocation, load };
}

export const FILE_KINDS: readonly Kind[] = [
  fileKind(["csv"], [".csv", ".txt"], CSV_OPTIONS, async () => (await import("./csv.js")).csv),
  fileKind(["tsv"], [".tsv", ".tab", ".facts"], CSV_OPTIONS, async () => (await import("./csv.js")).csv),
  fileKind(["json"], [".json"], JSON_OPTIONS, async () => (await import("./json.js")).json),
  fileKind(["jsonl"], [".jsonl", ".ndjson"], JSON_OPTIONS, async () => (await import("./json.js")).json),
  fileKind(["parquet"], [".parquet"], TABLE_OPTIONS, async () => {
    // The import would fail too, but with no advice.
    await (await import("../../core/duckdb.js")).loadDuckDb();
    return (await import("./parquet.js")).parquet;
  }),
  fileKind(["excel"], [".xlsx", ".xlsm", ".xls"], EXCEL_OPTIONS, async () => (await import("./excel.js")).excel),
  fileKind(
    ["rdf"],
    [".nt", ".ttl"],
    [{ name: "encoding" }, { name: "base" }],
    async () => (await import("./rdf.js")).rdf,
  ),
];

/** The kind that a file's name tells, or else the one named `otherwise`. `.txt` tells nothing. */
export function kindOfFile(path: string, otherwise: string = "csv"): Kind {
  const named = FILE_KINDS.find(({ names, extensions }) =>
    [...names, ...(extensions ?? []).map((one) => one.slice(1))].includes(otherwise.toLowerCase()),
  );
  if (!named) {
    const hint = `the kinds are ${FILE_KINDS.map(({ names }) => names[0]).join(", ")}`;
    throw failure(ExitCode.program, "unknown-kind", `there is no kind of file named ${otherwise}`, { hint });
  }
  const extension = extensionOf(isWebAddress(path) ? path.replace(/[?#].*/s, "") : path);
  return FILE_KINDS.find((kind) => extension !== ".txt" && kind.extensions?.includes(extension)) ?? named;
}
