import { redactSecrets } from "../core/secrets.js";
import { positionOf, type SourceFile, textOf } from "../core/source.js";
import type { Annotation, Atom, WrittenStatement } from "../syntax/ast.js";
import { printExpression } from "../syntax/printer.js";
import { firstString, readVadoc, subjectsOf, type Vadoc, type VadocTag } from "../syntax/vadoc.js";
import { walk } from "../syntax/walk.js";

/** A statement as it was written, with its own description if it has one. */
export interface StatementDoc {
  readonly line: number;
  readonly code: string;
  readonly description: string;
}

export interface PredicateDoc {
  readonly name: string;
  readonly description: string;
  readonly terms: readonly VadocTag[];
  /** Set if the file writes it only in braces: the names that it uses there. */
  readonly columns?: readonly string[];
  readonly input: boolean;
  readonly output: boolean;
  /** Set only where `@private` keeps it to its file. */
  readonly private?: true;
  /** How many facts the file states. */
  readonly facts: number;
  /** Its rules, and those of its facts and annotations that have a description of their own. */
  readonly statements: readonly StatementDoc[];
}

export interface ModuleDoc {
  readonly file: string;
  readonly name: string;
  readonly description: string;
  readonly includes: readonly string[];
  readonly exports: readonly VadocTag[];
  readonly parameters: readonly { readonly name: string; readonly value: string; readonly description: string }[];
  readonly predicates: readonly PredicateDoc[];
  /** Constraints, equality rules, and documented annotations that are about no predicate. */
  readonly statements: readonly StatementDoc[];
}

/** What the statements so far have said about a predicate. */
interface Notes {
  description: string;
  terms: readonly VadocTag[];
  firstUse?: Atom;
  /** By their spelling in small letters. */
  readonly columns: Map<string, string>;
  facts: number;
  readonly annotations: Set<string>;
  readonly statements: StatementDoc[];
}

const ABOUT_THE_MODULE: ReadonlySet<string> = new Set(["module", "param"]);

/** The documentation of one file, from the statements that `parseAsWritten` gave for it. */
export function documentModule(file: SourceFile, statements: readonly WrittenStatement[]): ModuleDoc {
  const { attached, detached } = readVadoc(file, statements);
  const annotations = (name: string): Annotation[] =>
    statements.filter(
      (statement): statement is Annotation => statement.kind === "annotation" && statement.name === name,
    );
  const [declaration] = annotations("module");
  const comments = [...detached, ...attached.values()];
  const own = comments.find((comment) => comment.module !== undefined) ?? attached.get(declaration);
  const commentOn = (statement: WrittenStatement): Vadoc | undefined => {
    const comment = attached.get(statement);
    return comment && comment === own ? { ...comment, description: "" } : comment;
  };
  return {
    file: file.path,
    name: own?.module || (declaration && firstString(declaration)) || file.path,
    description: own?.description ?? "",
    includes: annotations("include").flatMap((include) => firstString(include) ?? []),
    exports: [
      ...detached.flatMap((comment) => exportsOf(comment, [])),
      ...[...attached].flatMap(([statement, comment]) => exportsOf(comment, subjectsOf(statement))),
    ],
    parameters: annotations("param").map((parameter) => ({
      name: firstString(parameter) ?? "",
      value: defaultOf(parameter),
      description: commentOn(parameter)?.description ?? "",
    })),
    predicates: documentPredicates(statements, commentOn),
    statements: statements
      .filter((statement) => subjectsOf(statement).length === 0)
      .filter((statement) => statement.kind !== "annotation" || isWorthListing(statement, commentOn(statement)))
      .map((statement) => documentStatement(statement, commentOn(statement)?.description ?? "")),
  };
}

/** An `@exports` with no name exports the predicates that its comment documents. */
function exportsOf({ exports }: Vadoc, subjects: readonly string[]): VadocTag[] {
  return exports.flatMap((tag) => (tag.name === "" ? subjects.map((name) => ({ ...tag, name })) : tag));
}

function isWorthListing(annotation: Annotation, comment: Vadoc | undefined): boolean {
  return Boolean(comment?.description) && !ABOUT_THE_MODULE.has(annotation.name);
}

function documentPredicates(
  statements: readonly WrittenStatement[],
  commentOn: (statement: WrittenStatement) => Vadoc | undefined,
): PredicateDoc[] {
  const predicates = new Map<string, Notes>();
  const notesOn = (name: string): Notes => {
    const notes = predicates.get(name) ?? {
      description: "",
      terms: [],
      columns: new Map(),
      facts: 0,
      annotations: new Set(),
      statements: [],
    };
    predicates.set(name, notes);
    return notes;
  };
  for (const statement of statements) {
    for (const [index, name] of subjectsOf(statement).entries()) {
      note(notesOn(name), statement, commentOn(statement), index === 0);
    }
  }
  for (const statement of statements) {
    if (statement.kind !== "rule") continue;
    walk(statement, (node) => {
      const notes = node.kind === "atom" ? predicates.get(node.predicate) : undefined;
      if (notes && node.kind === "atom") noteUse(notes, node, !notes.firstUse?.args.some(isNamedVariable));
    });
  }
  return Array.from(predicates, ([name, notes]) => {
    const output = notes.annotations.has("output");
    const isBound = notes.annotations.has("qbind") || (notes.annotations.has("bind") && !output);
    const input = notes.annotations.has("input") || isBound;
    const { description, facts } = notes;
    const documented = { name, description, terms: termsOf(notes), input, output, facts, statements: notes.statements };
    return {
      ...documented,
      ...(notes.annotations.has("private") && { private: true }),
      ...(notes.columns.size > 0 && documented.terms.length === 0 && { columns: [...notes.columns.values()] }),
    };
  });
}

/** A predicate's first description and first terms are its own. Later descriptions stay with their statements. */
function note(notes: Notes, statement: WrittenStatement, comment: Vadoc | undefined, isFirstHead: boolean): void {
  const description = comment?.description ?? "";
  const remark = notes.description === "" ? "" : description;
  notes.description ||= description;
  if (comment && isFirstHead && notes.terms.length === 0) notes.terms = comment.terms;
  if (statement.kind === "annotation") notes.annotations.add(statement.name);
  if (statement.kind === "fact") {
    notes.facts++;
    noteUse(notes, statement.atom, !notes.firstUse);
  }
  if (statement.kind === "rule" || remark !== "") notes.statements.push(documentStatement(statement, remark));
}

function noteUse(notes: Notes, atom: Atom, replacesFirst: boolean): void {
  for (const { name } of atom.names ?? [])
    notes.columns.set(name.toLowerCase(), notes.columns.get(name.toLowerCase()) ?? name);
  if (!atom.names && replacesFirst) notes.firstUse = atom;
}

/** The documented terms, and after them names taken from the first atom that has variables. */
function termsOf({ terms, firstUse }: Notes): VadocTag[] {
  const inferred = (firstUse?.args ?? []).map((term, index) => ({
    name: isNamedVariable(term) ? printExpression(term) : `Term${index + 1}`,
    description: "",
  }));
  return [...terms, ...inferred.slice(terms.length)];
}

function isNamedVariable(term: Atom["args"][number]): boolean {
  return term.kind === "variable" && !term.name.startsWith("_");
}

function documentStatement(statement: WrittenStatement, description: string): StatementDoc {
  const { span } = statement;
  return { line: positionOf(span.file, span.start).line, code: redactSecrets(textOf(span)), description };
}

function defaultOf(parameter: Annotation): string {
  const isSecret = /passw(or)?d|pwd|secret/i.test(firstString(parameter) ?? "");
  return isSecret ? "(hidden)" : redactSecrets(parameter.args.slice(1).map(printExpression).join());
}
