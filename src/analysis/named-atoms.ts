// Turns each atom that names its columns, `p{name: N}`, into one with an argument for every position.
import { VadalogError } from "../core/diagnostic.js";
import { MAX_COLUMNS } from "../core/limits.js";
import { append } from "../core/lists.js";
import { placeOf, type Span } from "../core/source.js";
import type * as ast from "../syntax/ast.js";
import { rewrite } from "../syntax/rewrite.js";
import { walk } from "../syntax/walk.js";
import { byPosition, type ColumnNames, declaredNamesOf, foldedName, ROW_NUMBER } from "./column-names.js";
import { argumentMappings } from "./declarations.js";
import {
  type Clause,
  type Draft,
  definePredicate,
  mentionPredicate,
  type PredicateDraft,
  reportError,
} from "./draft.js";
import { isParametric } from "./parametric-queries.js";
import { definedAtoms } from "./predicates.js";
import { intervalColumnsOf } from "./temporal-rules.js";
import { suggest } from "./wording.js";

/** How the text writes one predicate. */
interface Uses {
  readonly named: readonly ast.Atom[];
  /** The first place without names. A query alone has no arity, nor a graph function's input. */
  readonly positional?: { readonly span: Span; readonly arity?: number };
  readonly isDefinedByText: boolean;
}

export async function placeNamedArguments(draft: Draft): Promise<void> {
  const clauses = new Set(draft.clauses.filter(namesColumns));
  if (clauses.size === 0) return;
  const intervalColumns = await intervalColumnsOf(draft);
  const columns = new Map<string, ColumnNames | undefined>();
  for (const [name, uses] of usesOfNamed(draft)) {
    const predicate = mentionPredicate(draft, name, uses.named[0].span);
    const names = columnsOf(draft, predicate, uses, intervalColumns.get(name));
    predicate.shownNames = names?.map(([first]) => first);
    columns.set(name, names);
  }
  draft.clauses = draft.clauses.flatMap((clause) =>
    clause.kind !== "facts" && clauses.has(clause) ? (placed(draft, clause, columns) ?? []) : clause,
  );
}

function namesColumns(clause: Clause): boolean {
  const inItems = (items: readonly ast.BodyItem[]): boolean =>
    items.some((item) =>
      item.kind === "alternatives"
        ? item.sides.some((side) => inItems(side.items))
        : item.kind === "literal" && inFormula(item.formula),
    );
  const inFormula = (formula: ast.TemporalFormula): boolean => {
    if (formula.kind === "atom") return formula.names !== undefined;
    return "operand" in formula ? inFormula(formula.operand) : inFormula(formula.left) || inFormula(formula.right);
  };
  return (
    definedAtoms(clause).some(inFormula) ||
    (clause.kind === "rule" && clause.body.kind === "items" && inItems(clause.body.items))
  );
}

/** For each predicate that some atom writes with names. */
function usesOfNamed({ clauses, source }: Draft): Map<string, Uses> {
  const named = new Map<string, ast.Atom[]>();
  const positional = new Map<string, Uses["positional"]>();
  const defined = new Set<string>();
  const note = (name: string, span: Span, arity?: number): void => {
    // A query to a session is no part of the program's text.
    if (positional.get(name)?.arity === undefined && source.files.includes(span.file))
      positional.set(name, { span, arity });
  };
  for (const clause of clauses) {
    if (clause.kind === "facts") {
      note(clause.predicate, clause.span, clause.arity);
      defined.add(clause.predicate);
      continue;
    }
    for (const { predicate } of definedAtoms(clause)) defined.add(predicate);
    const isQuery = clause.kind === "rule" && clause.body.kind !== "items";
    walk(clause, (node) => {
      if (node.kind === "graph" && node.args[0]?.kind === "word") note(node.args[0].name, node.span);
      if (node.kind !== "atom") return;
      if (node.names) append(named, node.predicate, node);
      else note(node.predicate, node.span, isQuery && node.args.length === 0 ? undefined : node.args.length);
    });
  }
  return new Map(
    Array.from(named, ([name, atoms]) => [
      name,
      { named: atoms, positional: positional.get(name), isDefinedByText: defined.has(name) },
    ]),
  );
}

/** Undefined after an error. `interval` has the columns of its sources that a temporal mapping takes. */
function columnsOf(
  draft: Draft,
  predicate: PredicateDraft,
  uses: Uses,
  interval?: readonly number[],
): ColumnNames | undefined {
  const { name, model } = predicate;
  const refuse = (reason: string, hint: string): undefined => {
    reportError(draft, "no-column-names", `the columns of ${name} have no names${reason}`, uses.named[0].span, hint);
  };
  const declare = `name them with @model("${name}","['id:int', …]").`;
  if (model?.columns.length === 0 && model.declaredNames.length > 0) return undefined;
  if (model?.columns.length || predicate.mappings.length > 0) {
    const known = uses.positional?.arity ?? (model?.columns.length || undefined);
    const mappings = withoutInterval(predicate, known, interval ?? []);
    const arity = known ?? Math.max(...mappings.map(({ position }) => position + 1), 0);
    const names = declaredNamesOf({ arity, mappings, model });
    if (names.flat().length > 0) return names;
    if (!model) return refuse("", "give each @mapping the name of its column");
    return refuse(
      `: its @model has ${model.columns.length}, and it has ${arity}`,
      "give the model a column for each argument",
    );
  }
  if (uses.isDefinedByText) return refuse("", declare);
  if (!predicate.loaded) {
    const bound = [...draft.predicates.values()]
      .filter((other) => other.loaded || other.model)
      .map((other) => other.name);
    return refuse(
      ", and it has no source to take them from",
      suggest(name, bound, `give it a @bind or an @input, or ${declare}`),
    );
  }
  if (uses.positional) {
    const hint = `write it with names everywhere, to take them from its source; or ${declare}`;
    return refuse(`, and ${placeOf(uses.positional.span)} counts their positions`, hint);
  }
  if (interval)
    return refuse(
      ", and its temporal mapping counts their positions",
      `${declare} Or give a head the interval, as in p(X)@[From,To]`,
    );
  if (predicate.bindings.some(isParametric)) return refuse(", and its query counts their positions", declare);
  if (predicate.targets.length > 0)
    return refuse(", and writing back only the named ones would lose the others", declare);
  return fromSource(draft, predicate, uses.named);
}

/** `@mapping`s count the columns of the interval too if they reach past the arguments, or else if they have its times. */
function withoutInterval(
  { mappings }: PredicateDraft,
  arity: number | undefined,
  interval: readonly number[],
): PredicateDraft["mappings"] {
  const countsInterval =
    arity === undefined
      ? interval.every((column) => mappings.some(({ position, type }) => position === column && type !== "string"))
      : mappings.some(({ position }) => position >= arity);
  return countsInterval ? argumentMappings(mappings, interval) : mappings;
}

/** The predicate gets a column for each name that is used, and after those the number of the row. */
function fromSource(draft: Draft, predicate: PredicateDraft, atoms: readonly ast.Atom[]): ColumnNames | undefined {
  const { name, mappings, sources } = predicate;
  const isNumbered = sources.some(({ options }) => options.get("rownumber")?.toLowerCase() === "true");
  const numberNames = isNumbered ? [ROW_NUMBER] : [];
  const written = new Map<string, ast.ColumnName[]>();
  for (const column of atoms.flatMap(({ names = [] }) => names)) append(written, foldedName(column.name), column);
  if (isNumbered) written.delete(foldedName(ROW_NUMBER));
  for (const [first, ...others] of written.values())
    mappings.push({ ...first, position: mappings.length, type: "any", otherMentions: others });
  predicate.namesFromSource = true;
  predicate.headVariables[mappings.length] = ROW_NUMBER;
  if (mappings.length < MAX_COLUMNS) return [...mappings.map((mapping) => [mapping.name as string]), numberNames];
  const message = `the program names ${mappings.length} columns of ${name}, over the limit of ${MAX_COLUMNS - 1}`;
  reportError(draft, "column-limit", message, mappings.at(-1)?.span, "bind the source to several predicates");
  return undefined;
}

/** Undefined after an error. */
function placed(
  draft: Draft,
  clause: ast.Rule | ast.Fact,
  columns: ReadonlyMap<string, ColumnNames | undefined>,
): Clause | undefined {
  const heads = definedAtoms(clause);
  for (const { predicate, span } of heads) definePredicate(draft, predicate, span);
  if (clause.kind === "rule" && clause.body.kind !== "items") {
    const hint = "list the head's variables in the order of the result, or leave them out";
    reportError(draft, "query-head", "a query or graph function gives its columns by position", clause.head.span, hint);
    return undefined;
  }
  let isSound = true;
  const positional = rewrite(clause, (node) => {
    if (node.kind !== "atom") return undefined;
    const names = columns.get(node.predicate);
    try {
      if (names || !node.names) return byPosition(node, names ?? [], heads.includes(node));
    } catch (problem) {
      if (!(problem instanceof VadalogError)) throw problem;
      draft.diagnostics.push(...problem.diagnostics);
    }
    isSound = false;
    return node;
  });
  return isSound ? positional : undefined;
}
