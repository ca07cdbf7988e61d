import { append } from "../../core/lists.js";
import type { PlanLiteral } from "../../plan/plan.js";
import { boundBy, inputsOf, outputsOf, variablesIn } from "../../plan/terms.js";

/** Literals that share no variable with the rest of a body, other than those that are known beforehand. */
export interface Part {
  readonly literals: ReadonlySet<PlanLiteral>;
  /** The known variables that it uses. */
  readonly parameters: readonly string[];
  /** Whether it has other variables, and so can have many matches. */
  readonly isOpen: boolean;
}

/** Splits a body where its matches are a cross product. Literals with only known variables form one part. */
export function independentParts(body: readonly PlanLiteral[], known: readonly string[]): Part[] {
  if (body.some(({ kind }) => kind === "dom")) return [{ literals: new Set(body), parameters: known, isOpen: true }];
  const unknown = boundBy(body);
  for (const name of known) unknown.delete(name);
  const mentioned = new Map(
    body.map((literal) => [literal, [...variablesIn(inputsOf(literal)), ...outputsOf(literal)]]),
  );
  const variablesOf = (literal: PlanLiteral): string[] => mentioned.get(literal) as string[];
  const linksOf = (literal: PlanLiteral): string[] => variablesOf(literal).filter((name) => unknown.has(name));
  const users = new Map<string, PlanLiteral[]>();
  for (const literal of body) for (const name of linksOf(literal)) append(users, name, literal);

  const closed = new Set(body.filter((literal) => linksOf(literal).length === 0));
  const groups = closed.size > 0 ? [closed] : [];
  for (const [first, literals] of users) {
    const group = new Set(literals);
    users.delete(first);
    for (const literal of group) {
      for (const name of linksOf(literal)) {
        for (const linked of users.get(name) ?? []) group.add(linked);
        users.delete(name);
      }
    }
    groups.push(group);
  }
  return groups.map((literals) => {
    const used = new Set([...literals].flatMap(variablesOf));
    return { literals, parameters: known.filter((name) => used.has(name)), isOpen: literals !== closed };
  });
}
