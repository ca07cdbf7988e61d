import { counted } from "../core/counts.js";
import { type Diagnostic, warning } from "../core/diagnostic.js";
import type { Model } from "./declarations.js";
import { type ColumnReference, type Draft, type PredicateDraft, reportError } from "./draft.js";

/** Checks the columns that annotations speak of against the arities that the atoms show. */
export function checkColumns(draft: Draft): void {
  for (const predicate of draft.predicates.values()) {
    predicate.mappings.sort((a, b) => a.position - b.position);
    const { mappings, model } = predicate;
    const lastMapped = mappings.at(-1)?.position;
    if (lastMapped === mappings.length - 1) predicate.arity ??= mappings.length;
    if (model && model.columns.length > 0) predicate.arity ??= model.columns.length;
    if (lastMapped !== undefined) predicate.arity ??= lastMapped + 1;
    checkModelWidth(draft, predicate);
    checkMappings(draft, predicate);
  }
  for (const reference of draft.columnReferences) checkReference(draft, reference);
}

/** Mappings with no gap among them may describe all of a source that is wider than its predicate. */
function checkMappings(draft: Draft, { name, arity, mappings, targets, isHelper }: PredicateDraft): void {
  const describesSource = targets.length === 0 && mappings.every(({ position }, at) => position === at);
  const within = mappings.filter(({ position }) => position < (arity ?? Infinity));
  for (const { position, span } of mappings.splice(within.length)) {
    if (!describesSource && !isHelper)
      checkReference(draft, { predicate: name, column: position, firstColumn: 0, span });
  }
}

function checkReference(draft: Draft, { predicate, column, firstColumn, span }: ColumnReference): void {
  const arity = draft.predicates.get(predicate)?.arity;
  if (arity === undefined || column < arity) return;
  const message = `${predicate} has no position ${column + firstColumn}: it has ${counted(arity, "column")}`;
  reportError(draft, "no-such-column", message, span, `this annotation counts positions from ${firstColumn}`);
}

function checkModelWidth(draft: Draft, predicate: PredicateDraft): void {
  const { name, model, arity } = predicate;
  if (!model || arity === undefined || model.declaredNames.length === arity) return;
  draft.diagnostics.push(modelWidthWarning(name, model, arity));
  predicate.model = { ...model, columns: [] };
}

export function modelWidthWarning(name: string, { declaredNames, span }: Model, arity: number): Diagnostic {
  const message = `the model of ${name} has ${counted(declaredNames.length, "column")}, and ${name} has ${arity}`;
  return warning("model-width", message, {
    span,
    hint: "it names and casts nothing until it has one for each argument",
  });
}
