import { statSync } from "node:fs";
import { resolve } from "node:path";
import { digitsOf, unsized } from "../analysis/declarations.js";
import { ExitCode, failure } from "../core/diagnostic.js";
import type { Span } from "../core/source.js";
import type { ScalarType } from "../core/value.js";
import type { Dictionary } from "../store/dictionary.js";
import type { Rows } from "../store/rows.js";
import { realPath } from "../system/paths.js";
import { resolveOrFail } from "./check.js";
import { commitAll } from "./commit.js";
import type { ConnectorContext, Kind, Location, SaveMode, StagedWrite, Target, TargetColumn } from "./connector.js";
import { writtenName } from "./files/check.js";
import { targetPath } from "./files/locate.js";
import { optionOf } from "./options.js";
import { scalarTypeOf } from "./reading/origins.js";
import { isStream, stageCopy, stageFile } from "./replace-file.js";
import type { OutputFile, OutputTable, WriteContext } from "./requests.js";
import { explained, type Staging } from "./staged.js";
import { tellingValues } from "./telling-values.js";
import { BACKUP_ENDING, backupsOf, refuseProgramFile, type WrittenFile } from "./used-files.js";

/** A target with its kind, and the file of this machine that it writes, if any. */
interface ResolvedTarget {
  readonly kind: Kind;
  readonly target: Target;
  readonly file?: WrittenFile;
  readonly isStream: boolean;
}

export async function writeAll(
  tables: readonly OutputTable[],
  files: readonly OutputFile[],
  dictionary: Dictionary,
  context: WriteContext,
): Promise<void> {
  const targets: ResolvedTarget[] = [];
  for (const table of tables) targets.push(await resolveTarget(table, dictionary, context));
  const streams = stagingsByKind(
    targets.filter((target) => target.isStream),
    context,
  );
  const stored = targets.filter((target) => !target.isStream);
  const stores = stagingsByKind(stored, context);
  const claims = stored.flatMap(claimOf);
  for (const { path, writer, content } of files) {
    const file = { path: resolve(context.workingDirectory, path), label: path, writer };
    const staging = (): Promise<StagedWrite> => explained(stageFile(file.path, content, context), file.label);
    if (await isStream(file.path)) streams.push(staging);
    else {
      stores.push(staging);
      claims.push({ ...file, isReplacedUnasked: true });
    }
  }
  refuseSharedFiles(claims);
  for (const claim of claims) refuseProgramFile(claim, context);

  const backups = backupsOf(
    claims.filter((claim) => claim.isReplacedUnasked),
    claims,
    context,
  );
  const copies = backups.map(({ file, backup }): Staging => {
    return () => explained(stageCopy(file.path, backup, context), file.label + BACKUP_ENDING, file.span);
  });
  const extended = claims
    .filter((claim) => claim.dependsOnOld)
    .map(({ path, label, span, isDatabase = false }) => ({
      place: realPath(path),
      label,
      span,
      isDatabase,
    }));
  await commitAll({ streams, stores: [...copies, ...stores], extended }, context);
  for (const { notice } of backups) context.warn(notice);
}

async function resolveTarget(
  table: OutputTable,
  runDictionary: Dictionary,
  context: WriteContext,
): Promise<ResolvedTarget> {
  const { kind, location } = resolveOrFail(table.endpoint, "write", context);
  const isFile = kind.family === "file";
  if (isFile && table.hasNoOrigin) refuseToEmpty(table.name, location, context);
  const saveMode = (optionOf(location, "saveMode")?.toLowerCase() ?? (isFile ? "overwrite" : "merge")) as SaveMode;
  const { rows, change, draft, doublyQuotedJson, dictionary = runDictionary } = table;
  const columns = columnsOf(table, dictionary);
  const target = { location, columns, rows, dictionary, doublyQuotedJson, saveMode, change, draft };
  const label = isFile ? writtenName(location) : kind.databaseFile?.(location);
  if (label === undefined) return { kind, target, isStream: false };
  const path = isFile ? targetPath(location, context) : resolve(context.workingDirectory, label);
  const file = { path, label, writer: table.name, span: location.span };
  return { kind, target, file, isStream: isFile && (await isStream(path)) };
}

/** A database may still refuse its commit, and a rename hardly can, so files come last. */
function stagingsByKind(targets: readonly ResolvedTarget[], context: WriteContext): Staging[] {
  const kinds = [...new Set(targets.map(({ kind }) => kind))];
  kinds.sort((a, b) => Number(a.family === "file") - Number(b.family === "file"));
  return kinds.map((kind) => {
    const own = targets.filter((one) => one.kind === kind).map(({ target }) => target);
    return async () => (await kind.load()).prepare(own, context);
  });
}

/** What a run is about to do to a file. */
interface Claim extends WrittenFile {
  /** The one sheet that it writes. */
  readonly sheet?: string;
  readonly isDatabase?: boolean;
  readonly dependsOnOld?: boolean;
  /** No `saveMode` says that the old content may go. */
  readonly isReplacedUnasked?: boolean;
}

function claimOf({ kind, target: { location, saveMode }, file }: ResolvedTarget): Claim[] {
  if (!file) return [];
  if (kind.family !== "file") return [{ ...file, isDatabase: true, dependsOnOld: true }];
  const sheet = optionOf(location, "sheet")?.toLowerCase();
  const dependsOnOld = saveMode !== "overwrite" || sheet !== undefined;
  return [{ ...file, sheet, dependsOnOld, isReplacedUnasked: optionOf(location, "saveMode") === undefined }];
}

/** The second of two renames onto one file would undo the first. Only sheets, or tables, can share a file. */
function refuseSharedFiles(claims: readonly Claim[]): void {
  const earlier = new Map<string, Claim[]>();
  for (const claim of claims) {
    const place = realPath(claim.path);
    const others = earlier.get(place) ?? [];
    const other = others.find(({ sheet, isDatabase }) =>
      isDatabase || claim.isDatabase ? isDatabase !== claim.isDatabase : sheet === claim.sheet,
    );
    if (other) throw sharedTarget(other.writer, claim.writer, claim.label, claim);
    earlier.set(place, [...others, claim]);
  }
}

export function sharedTarget(first: string, second: string, file: string, { span }: { readonly span?: Span }): Error {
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
    const type = declared === "any" ? observedType(table.rows, position, dictionary) : unsized(declared);
    const digits = digitsOf(declared);
    return { name, digits, isDeclared: declared !== "any", mapped: mapping?.name !== undefined, type };
  });
}

function observedType(rows: Rows, position: number, dictionary: Dictionary): ScalarType | "any" {
  let found: ScalarType | undefined;
  for (const value of tellingValues(rows, position, dictionary)) {
    const type = scalarTypeOf(value);
    if (type === undefined || (found !== undefined && found !== type)) return "any";
    found = type;
  }
  return found ?? "any";
}
