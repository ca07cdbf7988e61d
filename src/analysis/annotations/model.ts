import { MAX_NESTING } from "../../core/limits.js";
import { placeOf, type Span } from "../../core/source.js";
import type { Annotation } from "../../syntax/ast.js";
import { type Column, type ColumnType, withoutKeyMark } from "../declarations.js";
import { type Draft, type ModelDeclaration, mentionPredicate, nameInFile, reportError } from "../draft.js";
import { listed, suggest } from "../wording.js";
import { AnnotationProblem, textArgument } from "./arguments.js";
import { parseColumnType } from "./column-types.js";

const NAME = String.raw`\s*([\p{L}_][\p{L}\p{M}\p{N}_]*)\s*`;
const FIELDS_HINT = `write them like "['id:int', 'name:string']"`;

type Field = ModelDeclaration["fields"][number];

export function readModel(draft: Draft, annotation: Annotation): void {
  const subject = parseSubject(textArgument(annotation, 0, "the predicate's name"));
  const name = nameInFile(draft, subject.name, annotation.span);
  const parent = subject.parent && nameInFile(draft, subject.parent, annotation.span);
  const fields = parseFields(textArgument(annotation, 1, "the list of columns"));
  const description = annotation.args.length > 2 ? textArgument(annotation, 2, "the description") : undefined;
  const earlier = draft.models.get(name);
  if (earlier && JSON.stringify(earlier.fields) !== JSON.stringify(fields)) {
    throw new AnnotationProblem(`${name} already has another model, at ${placeOf(earlier.span)}`, "keep one of them");
  }
  draft.models.set(name, { parent, fields, description: description ?? earlier?.description, span: annotation.span });
}

/** `p`, `p(parent)` or the triple `(subject)p(object)`. */
function parseSubject(text: string): { readonly name: string; readonly parent?: string } {
  const triple = new RegExp(String.raw`^\s*\(${NAME}\)${NAME}\(${NAME}\)\s*$`, "u").exec(text);
  if (triple) return { name: triple[2] };
  const plain = new RegExp(String.raw`^${NAME}(?:\(${NAME}\)\s*)?$`, "u").exec(text);
  if (plain) return { name: plain[1], parent: plain[2] };
  const hint = 'write "p", or "p(parent)" to inherit, or "(subject)p(object)" for a triple';
  throw new AnnotationProblem("this model does not name a predicate", hint);
}

function parseFields(text: string): Field[] {
  const list = /^\[(.*)\]$/s.exec(text.trim())?.[1].trim();
  if (list === undefined) throw new AnnotationProblem("the columns of a model stand in square brackets", FIELDS_HINT);
  const entry = /\s*(?:'((?:[^']|'')*)'|"([^"]*)"|([^,'"]+))\s*(?:,|$)/y;
  const fields = new Map<string, Field>();
  while (entry.lastIndex < list.length) {
    const match = entry.exec(list);
    const written = match?.[1]?.replaceAll("''", "'") ?? match?.[2] ?? match?.[3] ?? "";
    const [, name, type] = /^(.+?):([^:[]*(?:\[.*\])?\}*)$/s.exec(written.trim())?.map((part) => part.trim()) ?? [];
    if (!name || !type)
      throw new AnnotationProblem(`column ${fields.size + 1} of this model is not 'name:type'`, FIELDS_HINT);
    if (fields.has(name)) throw new AnnotationProblem(`this model has two columns named ${name}`, "rename one of them");
    fields.set(name, { name, type });
  }
  return [...fields.values()];
}

/** Follows the references between models, which may come in any order. */
export function resolveModels(draft: Draft): void {
  const resolver = new ModelResolver(draft);
  for (const [name, { fields, description, span }] of draft.models) {
    let columns: readonly Column[] = [];
    try {
      columns = resolver.columnsOf(name, []);
    } catch (problem) {
      if (!(problem instanceof AnnotationProblem)) throw problem;
      reportError(draft, "bad-model", problem.message, span, problem.hint ?? FIELDS_HINT);
    }
    const declaredNames = (fields.length > 0 ? fields : columns).map((field) => field.name);
    mentionPredicate(draft, name, span).model = { columns, declaredNames, description, span };
  }
}

/** In each method, `path` holds the models that are waiting for the answer. */
class ModelResolver {
  private readonly resolved: Map<string, readonly Column[]> = new Map();

  constructor(private readonly draft: Draft) {}

  columnsOf(name: string, path: readonly string[]): readonly Column[] {
    const known = this.resolved.get(name);
    if (known) return known;
    const { parent, fields, span } = this.declarationOf(name);
    const further = [...path, name];
    if (path.includes(name)) {
      throw new AnnotationProblem(
        `the model of ${name} depends on itself: ${further.join(" -> ")}`,
        "give one of these columns a plain type",
      );
    }
    if (path.length > MAX_NESTING) {
      throw new AnnotationProblem(
        `models build on each other beyond the nesting limit of ${MAX_NESTING}`,
        "name the types directly",
      );
    }
    const inherited = parent === undefined ? [] : this.columnsOf(parent, further);
    const own = fields.map((field) => ({
      name: field.name,
      type: parseColumnType(field.type, (type) => this.referredType(type, span, further)),
    }));
    const columns = own.length > 0 ? own : inherited;
    this.resolved.set(name, columns);
    return columns;
  }

  /** `person[id]` is the type of that column, and `person` is a struct of all its columns. */
  private referredType(type: string, span: Span, path: readonly string[]): ColumnType | undefined {
    const whole = nameInFile(this.draft, type, span);
    if (this.draft.models.has(whole)) return { kind: "struct", fields: this.columnsOf(whole, path) };
    const [, model, field] = /^([^[]+)\[(.+)\]$/s.exec(type)?.map((part) => part.trim()) ?? [];
    if (model === undefined) return undefined;
    const names: string[] = [];
    const first = nameInFile(this.draft, model, span);
    for (let owner: string | undefined = first; owner !== undefined; owner = this.declarationOf(owner).parent) {
      for (const column of this.columnsOf(owner, path)) {
        if (column.name === field || withoutKeyMark(column.name) === field) return column.type;
        names.push(column.name);
      }
    }
    throw new AnnotationProblem(
      `the model of ${model} has no column ${field}`,
      suggest(field, names, `it has ${listed(names)}`),
    );
  }

  private declarationOf(name: string): ModelDeclaration {
    const declaration = this.draft.models.get(name);
    if (declaration) return declaration;
    throw new AnnotationProblem(
      `${name} has no @model`,
      suggest(name, this.draft.models.keys(), `add @model("${name}", "[…]").`),
    );
  }
}
