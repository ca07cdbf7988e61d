import { buffer } from "node:stream/consumers";
import { ExitCode, failure, VadalogError, warning } from "../../core/diagnostic.js";
import type { LoadContext } from "../requests.js";
import { guessOptions, withOptions } from "./guesses.js";
import { profileOf } from "./profile.js";
import { comment, predicateName, tableText } from "./program-text.js";
import { type FoundTable, tablesOf } from "./tables.js";

/** A file, a folder, a database's URL or a source of the configuration, and the predicate that is to read it. */
export interface InspectedSource {
  readonly place: string;
  readonly predicate?: string;
}

/** The parts of a program that reads each source, one for each table. */
export async function* inspect(sources: readonly InspectedSource[], given: LoadContext): AsyncGenerator<string> {
  const context = sources.some(({ place }) => place === "-") ? await withRepeatableStdin(given) : given;
  const taken = new Set(sources.flatMap(({ predicate }) => predicate ?? []));
  for (const { place, predicate } of sources) {
    const tables = await tablesOf(place, context);
    if (tables.length === 0) throw failure(ExitCode.data, "no-tables", "the database has no tables");
    for (const table of tables) {
      const isAlone = tables.length === 1;
      const name = (isAlone && predicate) || predicateName(`${predicate ?? ""} ${table.title}`, taken);
      taken.add(name);
      yield await describe(name, table, context).catch((cause: unknown) => {
        // A sheet of notes, or a table with an odd column, should not hide the others.
        if (isAlone || !(cause instanceof VadalogError)) throw cause;
        for (const diagnostic of cause.diagnostics) context.warn({ ...diagnostic, severity: "warning" });
        return `${comment(`${table.label} cannot be read: ${cause.message}`)}\n`;
      });
    }
  }
}

async function describe(predicate: string, { binding, label }: FoundTable, context: LoadContext): Promise<string> {
  const { options, dateColumns, doubts, names } = await guessOptions(binding, context);
  const profile = await profileOf(predicate, withOptions(binding, options), dateColumns, context);
  if (!profile || profile.columns.length === 0) return `${comment(`${label} is empty`)}\n`;
  for (const doubt of doubts) context.warn(warning("doubtful-guess", `in ${label}, ${doubt}`));
  const columns = profile.columns.map((column, at) => ({ ...column, name: names?.[at] ?? column.name }));
  return tableText(predicate, label, binding, options, { ...profile, columns }, doubts);
}

/** A file is read several times. */
async function withRepeatableStdin(context: LoadContext): Promise<LoadContext> {
  const bytes = await buffer(context.stdin ?? process.stdin);
  const stdin = {
    async *[Symbol.asyncIterator](): AsyncGenerator<Uint8Array> {
      yield bytes;
    },
  };
  return { ...context, stdin };
}
