import { MAX_COLUMNS } from "../../core/limits.js";
import type { Span } from "../../core/source.js";
import type { Annotation, Expression } from "../../syntax/ast.js";
import { type Draft, mentionPredicate, nameInFile, type PredicateDraft } from "../draft.js";

/** What is wrong with an annotation. Reading it stops there, and the table reports it. */
export class AnnotationProblem extends Error {
  constructor(
    message: string,
    readonly hint?: string,
    readonly span?: Span,
  ) {
    super(message);
  }
}

/** The string at `index`; `role` says what it is for. */
export function textArgument({ name, args }: Annotation, index: number, role: string): string {
  const arg = args[index];
  if (arg.kind === "constant" && typeof arg.value === "string") return arg.value;
  const hint = arg.kind === "word" ? `write "${arg.name}"` : undefined;
  throw new AnnotationProblem(`@${name} takes ${role} as a string in double quotes`, hint, arg.span);
}

/** The predicate that the first argument names. */
export function predicateArgument(draft: Draft, annotation: Annotation): PredicateDraft {
  const name = textArgument(annotation, 0, "the predicate's name");
  const { span } = annotation.args[0];
  // The second pattern takes a millisecond to compile, which every run would pay.
  const isName = /^[A-Za-z_]\w*$/.test(name) || /^[\p{L}_][\p{L}\p{M}\p{N}_]*$/u.test(name);
  if (isName) return mentionPredicate(draft, nameInFile(draft, name, span), span);
  throw new AnnotationProblem("this is not a predicate's name", 'give the name alone, as in "edge"', span);
}

/** A position that counts from 0. */
export function positionArgument(arg: Expression): number {
  return toPosition(arg.kind === "constant" ? arg.value : undefined, arg.span);
}

/** A set of positions that count from 0: `{0,1}`, or the same as a list, a string or a single number. */
export function positionsArgument(arg: Expression): number[] {
  if (arg.kind === "set" || arg.kind === "list") return arg.items.map(positionArgument);
  const value = arg.kind === "constant" ? arg.value : undefined;
  if (typeof value === "object" && "items" in value) return value.items.map((item) => toPosition(item, arg.span));
  if (typeof value !== "string" || !/^[{[]?[\d\s,]*[}\]]?$/.test(value)) return [positionArgument(arg)];
  return (value.match(/\d+/g) ?? []).map((digits) => toPosition(BigInt(digits), arg.span));
}

function toPosition(value: unknown, span: Span): number {
  if (typeof value === "bigint" && value >= 0 && value < MAX_COLUMNS) return Number(value);
  throw new AnnotationProblem(`a position is a whole number from 0 to ${MAX_COLUMNS - 1}`, undefined, span);
}
