import type { SourceFile, Span } from "../core/source.js";
import type * as ast from "../syntax/ast.js";
import { contains, rewrite } from "../syntax/rewrite.js";
import type { SyntaxNode } from "../syntax/walk.js";
import { type Clause, type Draft, nameInFile } from "./draft.js";

/**
 * Gives each `@private` predicate that could be confused with another file's a name of its own, such as `kyc:major`.
 * Rules and facts are rewritten here. What names a predicate inside a string asks `nameInFile`.
 */
export function separatePrivatePredicates(draft: Draft): void {
  const owners = new Map<string, Set<SourceFile>>();
  for (const annotation of draft.annotations) {
    const name = subjectOf(annotation, "private");
    if (name !== undefined) owners.set(name, (owners.get(name) ?? new Set()).add(annotation.span.file));
  }
  for (const [name, files] of owners) {
    const taken = new Set<string>();
    for (const file of filesToQualify(draft, name, files)) {
      const module = moduleNameOf(draft.source, file);
      let prefix = module;
      for (let count = 2; taken.has(prefix); count++) prefix = `${module}${count}`;
      taken.add(prefix);
      draft.privateNames.set(file, (draft.privateNames.get(file) ?? new Map()).set(name, `${prefix}:${name}`));
    }
  }
  if (draft.privateNames.size === 0) return;
  draft.clauses = draft.clauses.map((clause) =>
    draft.privateNames.has(clause.span.file) ? renamed(draft, clause) : clause,
  );
}

function subjectOf({ name, args: [first] }: ast.Annotation, wanted: string): string | undefined {
  return name === wanted && first?.kind === "constant" && typeof first.value === "string" ? first.value : undefined;
}

/** A name stays plain where it is the only one of its spelling, or the only one that is an output and none is public. */
function filesToQualify(draft: Draft, name: string, owners: ReadonlySet<SourceFile>): SourceFile[] {
  const others = new Set(draft.source.files.filter((file) => !owners.has(file)));
  const isPublicToo = draft.source.statements.some((one) => others.has(one.span.file) && mayMention(one, name));
  if (isPublicToo) return [...owners];
  if (owners.size === 1) return [];
  const outputs = draft.annotations.filter((annotation) => subjectOf(annotation, "output") === name);
  const showing = new Set(outputs.map(({ span }) => span.file));
  return [...owners].filter((file) => showing.size > 1 || !showing.has(file));
}

function mayMention(statement: ast.Statement, name: string): boolean {
  if (statement.kind === "facts") return statement.predicate === name;
  // SQL knows no letter case.
  const isIn = (text: unknown): boolean =>
    typeof text === "string" &&
    text
      .toLowerCase()
      .split(/[^\p{L}\p{M}\p{N}_]+/u)
      .includes(name.toLowerCase());
  return contains(statement, (node) => {
    if (node.kind === "atom") return node.predicate === name;
    if (node.kind === "word") return node.name === name;
    if (node.kind === "sql") return isIn(node.query);
    const namesPredicates = node.kind === "graph" || (node === statement && node.kind === "annotation");
    return namesPredicates && node.args.some((arg) => arg.kind === "constant" && isIn(arg.value));
  });
}

/** The name that `@module` gives, or else the file's, as a word. */
function moduleNameOf({ moduleNames }: ast.ResolvedProgram, file: SourceFile): string {
  const name = moduleNames?.get(file) ?? file.path.replace(/^.*[\\/]|\.\w+$/g, "");
  return name.replace(/[^\p{L}\d_]+/gu, "_").replace(/^(?=\d)/, "_");
}

function renamed(draft: Draft, clause: Clause): Clause {
  const own = (name: string, span: Span): string => nameInFile(draft, name, span);
  if (clause.kind === "facts") return { ...clause, predicate: own(clause.predicate, clause.span) };
  return rewrite(clause, (node): SyntaxNode | undefined => {
    if (node.kind === "atom") return { ...node, predicate: own(node.predicate, node.span) };
    if (node.kind !== "graph") return undefined;
    const args = node.args.map((arg, at): ast.Expression => {
      const written = arg.kind === "word" ? arg.name : arg.kind === "constant" ? arg.value : undefined;
      if (at > 0 || typeof written !== "string" || own(written, arg.span) === written) return arg;
      return { kind: "word", span: arg.span, name: own(written, arg.span) };
    });
    return { ...node, args };
  });
}
