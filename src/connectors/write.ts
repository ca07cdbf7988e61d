import { statSync } from "node:fs";
import type { ColumnType } from "../analysis/declarations.js";
import { ExitCode, failure } from "../core/diagnostic.js";
import { realPath } from "../modules/paths.js";
import type { Dictionary } from "../store/dictionary.js";
import type { Rows } from "../store/rows.js";
import { resolveOrFail } from "./check.js";
import type { ConnectorContext, Kind, Location, SaveMode, Target, TargetColumn } from "./connector.js";
import { writtenName } from "./files/check.js";
import { targetPath } from "./files/locate.js";
import { optionOf } from "./options.js";
import { scalarTypeOf } from "./reading/origins.js";
import { isStream } from "./replace-file.js";
import type { OutputTable } from "./requests.js";
import { stageAll } from "./staged.js";
import { tellingValues } from "./telling-values.js";

export async function writeAll(
  tables: readonly OutputTable[],
  runDictionary: Dictionary,
  context: ConnectorContext,
): Promise<void> {
  const byKind = new Map<Kind, Target[]>();
  const writers = new Map<string, string>();
  for (const table of tables) {
    const { kind, location } = resolveOrFail(table.endpoint, "write", context);
    if (kind.family === "file") await claimFile(writers, table.name, location, context);
    if (kind.family === "file" && table.hasNoOrigin) refuseToEmpty(table.name, location, context);
    const saveMode = optionOf(location, "saveMode")?.toLowerCase() ?? (kind.family === "file" ? "overwrite" : "merge");
    const { rows, change, draft, doublyQuotedJson, dictionary = runDictionary } = table;
    const targets = byKind.get(kind) ?? [];
    targets.push({
      location,
      columns: columnsOf(table, dictionary),
      rows,
      dictionary,
      doublyQuotedJson,
      saveMode: saveMode as SaveMode,
      change,
      draft,
    });
    byKind.set(kind, targets);
  }
  // A database may still refuse its commit, and a rename hardly can, so files come last.
  const inOrder = [...byKind].sort(([a], [b]) => Number(a.family === "file") - Number(b.family === "file"));
  const staged = await stageAll(
    inOrder.map(
      ([kind, targets]) =>
        async () =>
          (await kind.load()).prepare(targets, context),
    ),
  );
  await staged.commit();
}

/** The second of two renames onto one file would undo the first. */
async function claimFile(
  writers: Map<string, string>,
  name: string,
  location: Location,
  context: ConnectorContext,
): Promise<void> {
  const path = targetPath(location, context);
  if (await isStream(path)) return;
  const place = `${realPath(path)}\0${optionOf(location, "sheet")?.toLowerCase() ?? ""}`;
  const other = writers.get(place);
  if (other !== undefined) throw sharedTarget(other, name, writtenName(location), location);
  writers.set(place, name);
}

export function sharedTarget(first: string, second: string, file: string, { span }: Location): Error {
  const hint = "give each its own file, or derive one predicate from both";
  const message = `${first} and ${second} are both written to ${file}`;
  return failure(ExitCode.program, "shared-target", message, { span, hint });
}

/** An `@output` turns a binding from a source into a target, and that slip must not cost the user the file. */
function refuseToEmpty(name: string, location: Location, context: ConnectorContext): void {
  if (optionOf(location, "saveMode") !== undefined || !holdsData(targetPath(location, context))) return;
  const message = `nothing gives ${name} a fact, so this would only empty ${writtenName(location)}`;
  const hint = `to print what the file holds, output another predicate that copies ${name}; to empty it, add saveMode=overwrite`;
  throw failure(ExitCode.program, "empties-file", message, { span: location.span, hint });
}

function holdsData(path: string): boolean {
  try {
    const stats = statSync(path);
    return stats.isFile() && stats.size > 0;
  } catch {
    // The write itself says what is wrong with the path.
    return false;
  }
}

function columnsOf(table: OutputTable, dictionary: Dictionary): TargetColumn[] {
  const taken = new Set<string>();
  return Array.from({ length: table.rows.arity }, (_, position) => {
    const mapping = table.mappings?.find((candidate) => candidate.position === position);
    let name = mapping?.name ?? table.columnNames[position] ?? `p_${position}`;
    // A head such as p(X,X) names two columns alike.
    while (taken.has(name.toLowerCase())) name = `${name}_${position}`;
    taken.add(name.toLowerCase());
    const declared = table.columnTypes?.[position] ?? mapping?.type ?? "any";
    const type = declared === "any" ? observedType(table.rows, position, dictionary) : declared;
    return { name, mapped: mapping?.name !== undefined, type };
  });
}

function observedType(rows: Rows, position: number, dictionary: Dictionary): ColumnType {
  let found: ColumnType | undefined;
  for (const value of tellingValues(rows, position, dictionary)) {
    const type = scalarTypeOf(value);
    if (type === undefined || (found !== undefined && found !== type)) return "any";
    found = type;
  }
  return found ?? "any";
}
