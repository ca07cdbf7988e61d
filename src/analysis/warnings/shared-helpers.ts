import { placeOf, type SourceFile, type Span } from "../../core/source.js";
import { parseAsWritten } from "../../syntax/parse.js";
import { readVadoc, subjectsOf } from "../../syntax/vadoc.js";
import { type Draft, reportWarning } from "../draft.js";
import { definedAtoms } from "../predicates.js";

/** Warns of a predicate that a module defines and does not export, and that another file adds to. */
export async function warnAboutSharedHelpers(draft: Draft): Promise<void> {
  const { files } = draft.source;
  const modules = files.length > 1 ? files.filter(({ text }) => text.includes("@exports")) : [];
  if (modules.length === 0) return;
  const exports = new Map<SourceFile, ReadonlySet<string>>();
  for (const [name, definitions] of definitionsOf(draft)) {
    const { input, isHelper } = draft.predicates.get(name) ?? {};
    if (definitions.size < 2 || input || isHelper) continue;
    for (const file of modules) {
      const span = definitions.get(file);
      if (!span) continue;
      const exported = exports.get(file) ?? (await exportsOf(file));
      exports.set(file, exported);
      if (exported.size === 0 || exported.has(name)) continue;
      const other = [...definitions.values()].find((one) => one !== span) as Span;
      const message = `this module does not export ${name}, but shares it with ${placeOf(other)}, which defines it too`;
      const hint = `to keep the two apart, add @private("${name}"). here; to share it, list it under @exports`;
      reportWarning(draft, "shared-helper", message, span, hint);
    }
  }
}

/** By predicate, its first rule or fact in each file. */
function definitionsOf({ clauses }: Draft): Map<string, Map<SourceFile, Span>> {
  const definitions = new Map<string, Map<SourceFile, Span>>();
  for (const clause of clauses) {
    for (const { predicate, span } of clause.kind === "facts" ? [clause] : definedAtoms(clause)) {
      const byFile = definitions.get(predicate) ?? new Map<SourceFile, Span>();
      if (!byFile.has(span.file)) definitions.set(predicate, byFile.set(span.file, span));
    }
  }
  return definitions;
}

/** An `@exports` with no name stands for what its comment documents. */
async function exportsOf(file: SourceFile): Promise<Set<string>> {
  const { attached, detached } = readVadoc(file, (await parseAsWritten(file)).statements);
  const names = new Set([...detached, ...attached.values()].flatMap(({ exports }) => exports.map(({ name }) => name)));
  for (const [statement, { exports }] of attached) {
    if (exports.some(({ name }) => name === "")) for (const name of subjectsOf(statement)) names.add(name);
  }
  return names;
}
