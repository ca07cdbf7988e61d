import { dirname, relative, sep } from "node:path";
import { type CompletionItem, CompletionItemKind, MarkupKind, type Position } from "vscode-languageserver";
import { annotationNames, annotationUsage } from "../analysis/annotations/table.js";
import { GRAPH_FUNCTION_NAMES } from "../functions/graph-signatures.js";
import { AGGREGATES, FUNCTIONS } from "../functions/table.js";
import { printColumnName } from "../syntax/printer.js";
import { signatureOf } from "../vadoc/outline.js";
import { columnsOf } from "./columns.js";
import { type Cursor, type Expected, expectedAt } from "./cursor.js";
import { describePredicate, predicatesOf } from "./descriptions.js";
import type { Mention } from "./mentions/mention.js";
import { Programs } from "./programs.js";
import type { Source } from "./source.js";
import type { Workspace } from "./workspace.js";

interface Scene {
  readonly workspace: Workspace;
  readonly source: Source;
  /** The files that share a program with `source`. */
  readonly sources: readonly Source[];
  readonly offset: number;
  readonly statementStart: number;
  readonly field: Cursor["field"];
}

const SUGGESTIONS: Readonly<Record<Expected, (scene: Scene) => CompletionItem[] | Promise<CompletionItem[]>>> = {
  predicate: predicates,
  variable: variables,
  column: columns,
  parameter: async (scene) => labelled(await namesOf("parameter", scene), CompletionItemKind.Constant),
  function: async (scene) => [
    ...[...AGGREGATES, ...FUNCTIONS].map(({ name, signature, summary }) => ({
      label: name,
      kind: CompletionItemKind.Function,
      detail: signature,
      documentation: { kind: MarkupKind.Markdown, value: summary },
    })),
    ...labelled(await namesOf("function", scene, true), CompletionItemKind.Function),
  ],
  annotation: () =>
    annotationNames().map((name) => ({ label: name, kind: CompletionItemKind.Keyword, detail: annotationUsage(name) })),
  graphFunction: () => labelled([...GRAPH_FUNCTION_NAMES, "T", "F"], CompletionItemKind.Keyword),
  module: ({ workspace, source }) =>
    labelled(
      workspace
        .programFiles()
        .filter((path) => path !== source.path && path.endsWith(".vada"))
        .map((path) => relative(dirname(source.path), path).replaceAll(sep, "/")),
      CompletionItemKind.Module,
    ),
  vadocTag: () => labelled(["term", "module", "exports"], CompletionItemKind.Keyword),
};

export async function complete(source: Source, position: Position, workspace: Workspace): Promise<CompletionItem[]> {
  const offset = source.offsetAt(position);
  const { expected, wordStart, statementStart, field } = await expectedAt(source, offset);
  if (expected.length === 0) return [];
  const sources = (await Programs.of(workspace)).around(source);
  const scene = { workspace, source, sources, offset, statementStart, field };
  const items = await Promise.all(expected.map((kind) => SUGGESTIONS[kind](scene)));
  // Editors disagree on where a word with `:` or `/` starts, so each item says what it replaces.
  const range = source.rangeOf({ start: wordStart, end: offset });
  return items.flat().map((item) => ({ ...item, textEdit: { range, newText: item.label } }));
}

async function predicates(scene: Scene): Promise<CompletionItem[]> {
  const documented = await predicatesOf(scene.sources);
  return Array.from(await namesOf("predicate", scene), (label) => {
    const predicate = documented.get(label);
    const value = predicate && describePredicate(predicate);
    const documentation = value ? { kind: MarkupKind.Markdown, value } : undefined;
    return { label, kind: CompletionItemKind.Struct, detail: predicate && signatureOf(predicate), documentation };
  });
}

async function columns({ sources, offset, field }: Scene): Promise<CompletionItem[]> {
  const known = field ? await columnsOf(field.predicate, sources, offset) : [];
  return known.map(({ name, type }) => ({
    label: field?.isQuoted ? name.replaceAll('"', '""') : printColumnName(name),
    kind: CompletionItemKind.Field,
    detail: type,
  }));
}

async function variables({ source, offset, statementStart }: Scene): Promise<CompletionItem[]> {
  const mentions = (await source.mentions()).filter(({ kind }) => kind === "variable");
  const scope = mentions.findLast(({ start }) => start < offset && start >= statementStart)?.scope;
  const names = mentions.filter((mention) => mention.scope === scope && !isAt(mention, offset)).map(({ name }) => name);
  return labelled(new Set(names), CompletionItemKind.Variable);
}

/** The names of one kind in the program, but for the one that is being typed. */
async function namesOf(kind: Mention["kind"], scene: Scene, definedOnly: boolean = false): Promise<Set<string>> {
  const names = new Set<string>();
  for (const source of scene.sources) {
    for (const mention of await source.mentions()) {
      const isTyped = source === scene.source && isAt(mention, scene.offset);
      if (mention.kind !== kind || isTyped || (definedOnly && !mention.role) || names.has(mention.name)) continue;
      if (source === scene.source || !(await source.hides(mention))) names.add(mention.name);
    }
  }
  return names;
}

function isAt({ start, end }: Mention, offset: number): boolean {
  return start <= offset && offset <= end;
}

function labelled(names: Iterable<string>, kind: CompletionItemKind): CompletionItem[] {
  return Array.from(names, (label) => ({ label, kind }));
}
