import { declaredNamesOf, foldedName } from "../analysis/column-names.js";
import type { ColumnType } from "../analysis/declarations.js";
import { declarationOf } from "../analysis/declared-columns.js";
import type { Source } from "./source.js";

export interface KnownColumn {
  readonly name: string;
  /** Absent for a column that nothing declares. */
  readonly type?: string;
}

/** The declared columns of a predicate, or else those that atoms name, but for the one at `typedAt` in the first file. */
export async function columnsOf(
  predicate: string,
  sources: readonly Source[],
  typedAt?: number,
): Promise<KnownColumn[]> {
  const declared = await declaredColumns(predicate, sources);
  if (declared.length > 0) return declared;
  const used = new Map<string, KnownColumn>();
  for (const source of sources) {
    for (const { name, start, end, columnOf } of await source.mentions()) {
      const isTyped = source === sources[0] && typedAt !== undefined && start <= typedAt && typedAt <= end;
      if (columnOf === predicate && !isTyped && !used.has(foldedName(name))) used.set(foldedName(name), { name });
    }
  }
  return [...used.values()];
}

async function declaredColumns(name: string, sources: readonly Source[]): Promise<KnownColumn[]> {
  const written = (await Promise.all(sources.map((source) => source.statements()))).flat();
  const predicate = declarationOf(name, written);
  if (!predicate) return [];
  return declaredNamesOf(predicate).flatMap(([first], at) => {
    const column = predicate.mappings.find(({ position }) => position === at) ?? predicate.model?.columns[at];
    return first === undefined || !column ? [] : { name: first, type: typeText(column.type) };
  });
}

function typeText(type: ColumnType): string {
  if (typeof type === "string") return type;
  if (type.kind === "struct") return type.kind;
  return type.kind === "list" ? `[${typeText(type.element)}]` : `{${typeText(type.element)}}`;
}
