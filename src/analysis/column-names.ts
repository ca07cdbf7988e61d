import { ExitCode, failure, type VadalogError } from "../core/diagnostic.js";
import { nearestName } from "../core/nearest.js";
import type { Span } from "../core/source.js";
import type * as ast from "../syntax/ast.js";
import { printColumnName } from "../syntax/printer.js";
import { withoutKeyMark } from "./declarations.js";
import type { CheckedProgram, Predicate } from "./program.js";
import { listed } from "./wording.js";

/** For each position of a predicate, the names that an atom may give it, the preferred one first. */
export type ColumnNames = readonly (readonly string[])[];

/** The last column of a predicate that takes its names from its source. */
export const ROW_NUMBER: string = "rowNumber";

/** Names that differ only in letter case, or in the spaces around them, are the same. */
export function foldedName(name: string): string {
  return name.trim().normalize("NFC").toLowerCase();
}

/** The names of `@model` and `@mapping`. */
export function declaredNamesOf(
  predicate: Pick<Predicate, "arity" | "mappings" | "model" | "namesFromSource">,
): ColumnNames {
  const { arity = 0, mappings, model, namesFromSource } = predicate;
  const modelled = model?.columns.length === arity ? model.columns : [];
  return Array.from({ length: arity }, (_, at) => {
    const names = [modelled[at]?.name, mappings.find(({ position }) => position === at)?.name];
    if (namesFromSource && at === arity - 1) names.push(ROW_NUMBER);
    return [...new Set(names.flatMap((name) => (name === undefined ? [] : [withoutKeyMark(name), name])))];
  });
}

/** An atom from outside the program, such as that of a query, with its arguments in their positions. */
export function byPositionIn({ predicates }: CheckedProgram, atom: ast.Atom, isWhole: boolean): ast.Atom {
  const predicate = predicates.get(atom.predicate);
  if (!atom.names || !predicate) return atom;
  const columns = declaredNamesOf(predicate);
  const isUndeclared = predicate.namesFromSource || (predicate.sources.length > 0 && columns.flat().length === 0);
  const unread = atom.names.find(({ name }) => isUndeclared && positionNamed(columns, name) < 0);
  if (!unread) return byPosition(atom, columns, isWhole);
  const message = `the program reads no column ${printColumnName(unread.name)} of ${predicate.name}`;
  const field = `${printColumnName(unread.name)}: X`;
  const hint = `only the columns that rules name are read; add one such as seen(X) :- ${predicate.name}{${field}}.`;
  throw mistake("unknown-column", message, unread.span, hint);
}

/**
 * The atom with each argument in the position of its column, and `_` in the others. One that `isWhole`, as a head or a
 * fact is, names them all. It throws what is wrong.
 */
export function byPosition(atom: ast.Atom, columns: ColumnNames, isWhole: boolean): ast.Atom {
  const { names, ...rest } = atom;
  const { predicate, span } = atom;
  if (!names) return atom;
  const placed = new Map<number, ast.Expression>();
  names.forEach((written, at) => {
    const position = positionOf(predicate, written, columns);
    if (placed.has(position)) {
      const hint = "keep one of them; to compare two values, add a condition";
      throw mistake(
        "repeated-column",
        `this atom names the column ${printColumnName(written.name)} twice`,
        written.span,
        hint,
      );
    }
    placed.set(position, atom.args[at]);
  });
  const missing = columns.flatMap(([name], at) =>
    placed.has(at) ? [] : name ? printColumnName(name) : `position ${at}`,
  );
  if (isWhole && missing.length > 0) {
    const hint = "a head or a fact gives every column a value";
    throw mistake("unnamed-column", `this leaves out ${listed(missing)} of ${predicate}`, span, hint);
  }
  const blank = { kind: "variable", name: "_", span } as const;
  return { ...rest, args: columns.map((_, at) => placed.get(at) ?? blank) };
}

/** The column that is spelt like this, or else in another letter case. -1 if there is none. */
export function positionNamed(columns: ColumnNames, name: string): number {
  const exact = columns.findIndex((names) => names.includes(name));
  return exact >= 0 ? exact : columns.findIndex((names) => names.map(foldedName).includes(foldedName(name)));
}

function positionOf(predicate: string, { name, span }: ast.ColumnName, columns: ColumnNames): number {
  const position = positionNamed(columns, name);
  if (position >= 0) return position;
  const known = columns.flatMap(([first]) => (first === undefined ? [] : printColumnName(first)));
  const nearest = nearestName(name, columns.flat());
  const [outer, ...path] = name.split(".");
  let hint = `its columns are ${listed(known)}`;
  if (known.length === 0) hint = `name its columns with @model("${predicate}","['id:int', …]").`;
  else if (nearest !== undefined) hint = `did you mean ${printColumnName(nearest)}?`;
  else if (positionNamed(columns, outer) >= 0)
    hint = `take ${printColumnName(outer)}: S, and then struct:path(S,"${path.join(".")}")`;
  throw mistake("unknown-column", `${predicate} has no column ${printColumnName(name)}`, span, hint);
}

function mistake(code: string, message: string, span: Span, hint: string): VadalogError {
  return failure(ExitCode.program, code, message, { span, hint });
}
