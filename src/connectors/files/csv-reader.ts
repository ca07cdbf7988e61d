import { ExitCode, failure } from "../../core/diagnostic.js";
import type { ConnectorContext, Location, Sink } from "../connector.js";
import { countOf, optionOf } from "../options.js";
import { detectDelimiter, dialectWith, SAMPLE_LENGTH } from "./csv-dialect.js";
import { CsvFeed } from "./csv-feed.js";
import { CsvFault, CsvRows, lineEndsIn } from "./csv-rows.js";
import { CsvTable } from "./csv-table.js";
import type { DataFile } from "./format.js";
import { utf8Chunks } from "./input.js";

/** How a file was written, for adding rows in the same way. */
export interface CsvShape {
  readonly delimiter: string;
  readonly lineEnd: string | undefined;
}

/** Enough for the sample, however wide its characters are. */
const HEAD_BYTES = SAMPLE_LENGTH * 3;
/** Excel's way to name the delimiter. */
const SEPARATOR_LINE = /^"?sep=([^"\r\n])"?(?:\r\n?|\n)/i;
const LONGEST_SEPARATOR_LINE = 16;
const LINE_FEED = 10;
const CARRIAGE_RETURN = 13;

export async function readCsv(
  file: DataFile,
  location: Location,
  sink: Sink,
  context: ConnectorContext,
): Promise<CsvShape> {
  let head: Buffer = Buffer.alloc(0);
  let line = 1;
  let table: CsvTable | undefined;
  let rows: CsvRows | undefined;
  let feed: CsvFeed | undefined;
  const chunks = utf8Chunks(file, location, context, () => {
    feed?.flush();
    return rows?.reachedLine() ?? line + lineEndsIn(head.toString());
  });
  const fillHead = async (): Promise<void> => {
    while (head.length < HEAD_BYTES) {
      const next = await chunks.next();
      if (next.done) break;
      head = head.length === 0 ? next.value : Buffer.concat([head, next.value]);
    }
  };
  try {
    await fillHead();
    const announced = SEPARATOR_LINE.exec(head.toString("utf8", 0, LONGEST_SEPARATOR_LINE))?.[1];
    const skipped = Math.max(countOf(location, "skipRows") ?? 0, announced === undefined ? 0 : 1);
    while (line <= skipped && head.length > 0) {
      const end = head.findIndex((byte) => byte === LINE_FEED || byte === CARRIAGE_RETURN);
      const isPair = head[end] === CARRIAGE_RETURN && head[end + 1] === LINE_FEED;
      head = head.subarray(end < 0 ? head.length : end + 1 + Number(isPair));
      if (end >= 0) line++;
      await fillHead();
    }
    const sample = head.toString("utf8", 0, HEAD_BYTES);
    const delimiter =
      optionOf(location, "delimiter") ?? announced ?? detectDelimiter(sample.slice(0, SAMPLE_LENGTH), location, sink);
    const dialect = dialectWith(delimiter, location);
    table = new CsvTable(file, dialect, location, sink, context);
    rows = new CsvRows(dialect, table.take.bind(table), line);
    feed = new CsvFeed(rows, table, context.threading);
    feed.add(head);
    await feed.addAll(chunks);
    rows.end();
    table.end();
    return { delimiter, lineEnd: /\r\n?|\n/.exec(sample)?.[0] };
  } catch (cause) {
    if (!(cause instanceof CsvFault)) throw cause;
    // A fault in the rows that are held back comes first.
    table?.release();
    throw faultFailure(cause, file, location);
  } finally {
    feed?.close();
    await chunks.return(undefined);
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
