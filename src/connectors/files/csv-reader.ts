import { ExitCode, failure } from "../../core/diagnostic.js";
import type { ConnectorContext, Location, Sink } from "../connector.js";
import { optionOf } from "../options.js";
import { detectDelimiter, dialectWith, SAMPLE_LENGTH } from "./csv-dialect.js";
import { CsvFault, CsvRows, lineEndsIn } from "./csv-rows.js";
import { CsvTable } from "./csv-table.js";
import type { DataFile } from "./format.js";
import { utf8Chunks } from "./input.js";

/** How a file was written, for adding rows in the same way. */
export interface CsvShape {
  readonly delimiter: string;
  readonly lineEnd: string | undefined;
}

const LINE_FEED = 10;
/** Enough for the sample, however wide its characters are. */
const HEAD_BYTES = SAMPLE_LENGTH * 3;
/** The most that the parser is given at once, if there are line ends to cut at. */
const LONGEST_STRETCH = 1 << 16;
/** Excel's way to name the delimiter. */
const SEPARATOR_LINE = /^"?sep=([^"\r\n])"?(?:\r\n?|\n)/i;

export async function readCsv(
  file: DataFile,
  location: Location,
  sink: Sink,
  context: ConnectorContext,
): Promise<CsvShape> {
  let head: Buffer = Buffer.alloc(0);
  let rows: CsvRows | undefined;
  const chunks = utf8Chunks(file, location, context, () => rows?.reachedLine() ?? 1 + lineEndsIn(head.toString()));
  try {
    while (head.length < HEAD_BYTES) {
      const next = await chunks.next();
      if (next.done) break;
      head = head.length === 0 ? next.value : Buffer.concat([head, next.value]);
    }
    const sample = head.toString("utf8", 0, HEAD_BYTES);
    const [separatorLine = "", announced] = SEPARATOR_LINE.exec(sample) ?? [];
    const delimiter =
      optionOf(location, "delimiter") ?? announced ?? detectDelimiter(sample.slice(0, SAMPLE_LENGTH), location, sink);
    const dialect = dialectWith(delimiter, location);
    const table = new CsvTable(file, dialect, location, sink, context);
    rows = new CsvRows(dialect, table.take.bind(table), separatorLine === "" ? 1 : 2);
    feed(head.subarray(Buffer.byteLength(separatorLine)), rows, table);
    for await (const bytes of chunks) feed(bytes, rows, table);
    rows.end();
    table.start();
    return { delimiter, lineEnd: /\r\n?|\n/.exec(sample)?.[0] };
  } catch (cause) {
    throw cause instanceof CsvFault ? faultFailure(cause, file, location) : cause;
  } finally {
    await chunks.return(undefined);
  }
}

/** Plain rows take the quick way. The parser gets the next line, or ever longer stretches while few rows are plain. */
function feed(bytes: Buffer, rows: CsvRows, table: CsvTable): void {
  let stretch = 0;
  for (let at = 0; at < bytes.length; ) {
    const { plainRows } = table;
    if (plainRows && rows.isBetweenRows) {
      const from = at;
      plainRows.line = rows.line;
      at = plainRows.read(bytes, from);
      rows.line = plainRows.line;
      if (at - from > stretch) stretch = 0;
    }
    const end = bytes.indexOf(LINE_FEED, at + stretch) + 1 || bytes.length;
    rows.write(bytes.toString("utf8", at, end));
    stretch = Math.min((end - at) * 2, LONGEST_STRETCH);
    at = end;
  }
}

function faultFailure({ problem, line, field }: CsvFault, file: DataFile, { span }: Location): Error {
  const place = { path: file.label, line, column: field };
  if (problem === "too-long") {
    const hint = "look for a quote that is never closed";
    return failure(ExitCode.limit, "cell-too-long", "a cell is longer than the limit of 64 MB", { place, span, hint });
  }
  const message = problem === "open-quote" ? "a quote opens here and is never closed" : "text follows a closing quote";
  const hint = 'inside quotes, write a quote as ""; with the option quoteMode=none, quotes are ordinary characters';
  return failure(ExitCode.data, problem, message, { place, span, hint });
}
