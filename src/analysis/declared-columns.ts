import type * as ast from "../syntax/ast.js";
import { resolveModels } from "./annotations/model.js";
import { readAnnotations } from "./annotations/table.js";
import { checkColumns } from "./columns.js";
import { startDraft } from "./draft.js";
import type { Predicate } from "./program.js";

/** What the `@model`s and `@mapping`s among some statements say of a predicate. It looks at no rule, and so is quick. */
export function declarationOf(name: string, written: readonly ast.Statement[]): Predicate | undefined {
  const statements = written.filter((one) => one.kind === "annotation" && ["model", "mapping"].includes(one.name));
  const draft = startDraft({ files: [], statements, parameters: new Map() }, {});
  for (const pass of [readAnnotations, resolveModels, checkColumns]) pass(draft);
  return draft.predicates.get(name);
}
