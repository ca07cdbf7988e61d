// The connector of a web service, whose pages together are one source.
import type { Connector, ConnectorContext, Location, Sink } from "../connector.js";
import { fileFailure } from "../file-errors.js";
import { readCsv } from "../files/csv-reader.js";
import type { DataFile } from "../files/format.js";
import { utf8Chunks } from "../files/input.js";
import { JsonTable, readJsonRows } from "../files/json-reader.js";
import { optionOf } from "../options.js";
import { webAddressOf } from "./address.js";
import { pagesOf } from "./pages.js";

interface PageReader {
  read(page: DataFile): Promise<unknown>;
  end?(): void;
}

type ReplyFormat = {
  readonly accept: string;
  /** `label` is that of the first page. */
  reader(label: string, location: Location, sink: Sink, context: ConnectorContext): PageReader;
};

const FORMATS: Readonly<Record<string, ReplyFormat>> = {
  json: {
    accept: "application/json, */*;q=0.1",
    reader: (label, location, sink, context) => {
      const table = new JsonTable({ label, location, sink, context, isFreeForm: false });
      let lastLine = 0;
      return {
        read: (page) => {
          // The lines run on through the pages.
          const before = lastLine;
          return readJsonRows(page, location, sink, context, (row, line) => {
            lastLine = before + line;
            table.take(row, lastLine);
          });
        },
        end: () => table.end(),
      };
    },
  },
  csv: {
    accept: "text/csv, */*;q=0.1",
    reader: (_label, location, sink, context) => {
      const isUndecided = optionOf(location, "header") === undefined && optionOf(location, "useHeaders") === undefined;
      const options = isUndecided ? new Map([...location.options, ["useheaders", "true"]]) : location.options;
      return { read: (page) => readCsv(page, { ...location, options }, sink, context) };
    },
  },
  xml: {
    accept: "application/xml, text/xml, */*;q=0.1",
    reader: (label, location, sink, context) => {
      const table = new JsonTable({ label, location, sink, context, isFreeForm: false }, { hasUntypedText: true });
      let count = 0;
      return {
        read: async (page) => {
          const [{ readXmlRows }, { XmlFault }] = await Promise.all([
            import("./xml-rows.js"),
            import("../files/xlsx/xml.js"),
          ]);
          const chunks = utf8Chunks(page, location, context, () => 1);
          await readXmlRows(chunks, optionOf(location, "root"), sink.freshNull, (row) =>
            table.take(row, ++count),
          ).catch((cause: unknown) => {
            throw cause instanceof XmlFault ? new Error(`its reply ${cause.message}`) : cause;
          });
        },
        end: () => table.end(),
      };
    },
  },
};

export function serviceConnector(usualFormat: string): Connector {
  return {
    async read(binding, sink, context) {
      const kind = optionOf(binding, "responseFormat")?.toLowerCase() ?? usualFormat;
      const [location, format] = [{ ...binding, kind }, FORMATS[kind]];
      let reader: PageReader | undefined;
      for await (const page of pagesOf(webAddressOf(location) ?? "", format.accept, location, context)) {
        reader ??= format.reader(page.label, location, sink, context);
        await reader.read(page).catch((cause: unknown) => {
          throw fileFailure(cause, "read", page.label, location.span);
        });
      }
      reader?.end?.();
    },

    prepare: () => Promise.reject(new Error("checkEndpoint lets no target on the web pass")),
  };
}
