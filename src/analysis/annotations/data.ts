import { placeOf } from "../../core/source.js";
import type { Annotation } from "../../syntax/ast.js";
import { type Draft, definePredicate } from "../draft.js";
import {
  AnnotationProblem,
  positionArgument,
  positionsArgument,
  predicateArgument,
  textArgument,
} from "./arguments.js";
import { parseColumnType } from "./column-types.js";
import { parseEndpoint } from "./endpoint.js";
import { columnsOfStep, parsePostStep } from "./post.js";

export function readInput(draft: Draft, annotation: Annotation): void {
  const predicate = definePredicate(draft, predicateArgument(draft, annotation).name, annotation.span);
  predicate.input ??= annotation.span;
  predicate.loaded = true;
}

export function readOutput(draft: Draft, annotation: Annotation): void {
  draft.outputs.add(predicateArgument(draft, annotation).name);
}

export function readBinding(draft: Draft, annotation: Annotation): void {
  const { span, parameters } = annotation;
  const isQuery = annotation.name === "qbind";
  const predicate = predicateArgument(draft, annotation);
  const endpoint = parseEndpoint(textArgument(annotation, 1, "the kind of source"));
  if ("problem" in endpoint) {
    // The user meant to bind it, so a warning that nothing defines it would only distract.
    definePredicate(draft, predicate.name, span);
    const hint = `write it like "csv useHeaders=true, delimiter=';'", with quotes around a value that has a comma`;
    throw new AnnotationProblem(endpoint.problem, hint, annotation.args[1].span);
  }
  const outer = textArgument(annotation, 2, "the folder or database");
  const inner = textArgument(annotation, 3, isQuery ? "the query" : "the file or table");
  predicate.bindings.push({ ...endpoint, outer, inner, isQuery, parameters, span });
}

export function readUnbind(draft: Draft, annotation: Annotation): void {
  predicateArgument(draft, annotation).unbound = annotation.span;
}

export function readMapping(draft: Draft, annotation: Annotation): void {
  const predicate = predicateArgument(draft, annotation);
  const position = positionArgument(annotation.args[1]);
  const name = textArgument(annotation, 2, "the column's name") || undefined;
  const type = parseColumnType(textArgument(annotation, 3, "the column's type"));
  const earlier = predicate.mappings.find((mapping) => mapping.position === position);
  if (earlier && earlier.name === name && JSON.stringify(earlier.type) === JSON.stringify(type)) return;
  if (earlier) {
    const message = `position ${position} of ${predicate.name} is already mapped, at ${placeOf(earlier.span)}`;
    throw new AnnotationProblem(message, "each position takes one @mapping, and they count from 0");
  }
  predicate.mappings.push({ position, name, type, span: annotation.span });
}

export function readChange(draft: Draft, annotation: Annotation): void {
  const kind = annotation.name === "update" ? "update" : "delete";
  const predicate = predicateArgument(draft, annotation);
  draft.outputs.add(predicate.name);
  const { span } = annotation.args[1];
  const keys = [...new Set(positionsArgument(annotation.args[1]))].sort((a, b) => a - b);
  if (keys.length === 0) throw new AnnotationProblem(`@${kind} needs at least one key position`, undefined, span);
  const earlier = predicate.change;
  if (earlier && (earlier.kind !== kind || earlier.keys.join() !== keys.join())) {
    const message = `${predicate.name} already has an @${earlier.kind}, at ${placeOf(earlier.span)}`;
    throw new AnnotationProblem(message, "use one predicate for each change to a table");
  }
  predicate.change = { kind, keys, span: annotation.span };
  for (const column of keys) draft.columnReferences.push({ predicate: predicate.name, column, firstColumn: 0, span });
}

export function readPost(draft: Draft, annotation: Annotation): void {
  const { name, post } = predicateArgument(draft, annotation);
  const step = parsePostStep(textArgument(annotation, 1, "the directive"));
  post.push(step);
  const { span } = annotation.args[1];
  for (const column of new Set(columnsOfStep(step)))
    draft.columnReferences.push({ predicate: name, column, firstColumn: 1, span });
}
