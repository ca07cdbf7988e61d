import { type DocumentSymbol, type Location, SymbolKind } from "vscode-languageserver";
import { DiskFiles } from "../system/disk-files.js";
import { isSameName, type Mention } from "./mentions/mention.js";
import type { Programs } from "./programs.js";
import type { Source } from "./source.js";
import type { Workspace } from "./workspace.js";

/** The name under the cursor. */
export interface Target {
  readonly source: Source;
  readonly mention: Mention;
  readonly programs: Programs;
}

export interface Reference {
  readonly source: Source;
  readonly mention: Mention;
}

export function locationOf({ source, mention }: Reference): Location {
  return { uri: source.uri, range: source.rangeOf(mention) };
}

export async function referencesIn(source: Source, name: Mention): Promise<Reference[]> {
  if (!source.text.includes(name.name)) return [];
  return (await source.mentions())
    .filter((mention) => isSameName(mention, name))
    .map((mention) => ({ source, mention }));
}

/** The files of the programs around `source` in which the name means what it means there. */
export async function filesSharing({ source, mention, programs }: Target): Promise<Source[]> {
  if (await source.hides(mention)) return [source];
  const files = programs.around(source);
  const hidden = await Promise.all(files.map((file) => file.hides(mention)));
  return files.filter((_, at) => !hidden[at]);
}

/**
 * Every mention that means the same as the target. A name is shared by the files of one program, so a module that has
 * it carries it on to the other programs that include the module. Programs with no such link are left out.
 */
export async function findReferences({ source, mention, programs }: Target): Promise<Reference[]> {
  if (mention.kind === "variable") return referencesIn(source, mention);
  const found: Reference[][] = [];
  const reached = new Map([[source.path, source]]);
  for (const file of reached.values()) {
    const references = await referencesIn(file, mention);
    found.push(references);
    if (references.length === 0) continue;
    for (const other of await filesSharing({ source: file, mention, programs })) reached.set(other.path, other);
  }
  return found.flat();
}

/** The heads, facts and bindings of a predicate. For a variable, its first place in the rule. */
export async function findDefinitions({ source, mention, programs }: Target): Promise<Reference[]> {
  if (mention.kind === "variable") return (await referencesIn(source, mention)).slice(0, 1);
  const files = await filesSharing({ source, mention, programs });
  const references = await Promise.all(files.map((file) => referencesIn(file, mention)));
  return references.flat().filter((reference) => reference.mention.role);
}

export async function findIncluded({ source, mention }: Target, workspace: Workspace): Promise<Location[]> {
  const readText = (path: string): string | undefined => workspace.source(path)?.text;
  const files = new DiskFiles({ ...workspace.surroundingsOf(source.path), readText });
  const path = await files.findModule(mention.name, { file: source.file, ...mention }).catch(() => undefined);
  const included = path && workspace.source(path);
  return included ? [{ uri: included.uri, range: included.rangeOf({ start: 0, end: 0 }) }] : [];
}

/** The predicates and parameters that a file defines, each at its first definition. */
export async function outlineOf(source: Source): Promise<DocumentSymbol[]> {
  const symbols = new Map<string, DocumentSymbol>();
  for (const mention of await source.mentions()) {
    const { kind, name, role } = mention;
    if (!role || name.trim() === "" || symbols.has(`${kind} ${name}`)) continue;
    const range = source.rangeOf(mention);
    const symbolKind = kind === "parameter" ? SymbolKind.Constant : SymbolKind.Function;
    symbols.set(`${kind} ${name}`, { name, kind: symbolKind, range, selectionRange: range });
  }
  return [...symbols.values()];
}
