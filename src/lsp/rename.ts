import { LSPErrorCodes, ResponseError, type TextEdit, type WorkspaceEdit } from "vscode-languageserver";
import { findFunction } from "../functions/table.js";
import type { Mention } from "./mentions/mention.js";
import { findDefinitions, findReferences, referencesIn, type Target } from "./navigation.js";

interface Spelling {
  readonly pattern: RegExp;
  readonly rule: string;
}

const SPELLINGS: Partial<Record<Mention["kind"], Spelling>> = {
  predicate: { pattern: /^(?!not$)\p{Ll}[\p{L}\d_]*$/u, rule: "starts with a small letter" },
  variable: { pattern: /^\p{Lu}[\p{L}\d_]*$/u, rule: "starts with a capital letter" },
  parameter: { pattern: /^(?!\d+$)[\p{L}\d_]+$/u, rule: "is no number" },
};

/** How a new name must be spelt. It throws if the target cannot be renamed. */
export async function requireRenamable(target: Target): Promise<Spelling> {
  const { kind, name } = target.mention;
  const isFunction = kind === "predicate" && findFunction(name) && (await findDefinitions(target)).length === 0;
  const spelling = SPELLINGS[kind];
  if (!spelling || isFunction) throw refusal("only predicates, variables and parameters can be renamed");
  return spelling;
}

export async function rename(target: Target, newName: string): Promise<WorkspaceEdit> {
  const { mention, programs } = target;
  const { pattern, rule } = await requireRenamable(target);
  if (!pattern.test(newName)) {
    throw refusal(`the name of a ${mention.kind} ${rule}, and has only letters, digits and underscores`);
  }
  const references = await findReferences(target);
  const changed = [...new Set(references.map(({ source }) => source))];
  const neighbours = mention.kind === "variable" ? changed : changed.flatMap((source) => programs.around(source));
  for (const source of newName === mention.name ? [] : new Set(neighbours)) {
    const namesakes = await referencesIn(source, { ...mention, name: newName });
    if (namesakes.length > 0) throw refusal(`there is already a ${mention.kind} named ${newName}`);
  }
  const changes: Record<string, TextEdit[]> = Object.fromEntries(changed.map(({ uri }) => [uri, []]));
  for (const { source, mention: place } of references) {
    // A variable alone in braces names its column, which stays.
    const newText = place.columnOf === undefined ? newName : `${place.name}: ${newName}`;
    changes[source.uri].push({ range: source.rangeOf(place), newText });
  }
  return { changes };
}

function refusal(message: string): ResponseError {
  return new ResponseError(LSPErrorCodes.RequestFailed, message);
}
