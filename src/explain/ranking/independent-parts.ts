import type { PlanLiteral } from "../../plan/plan.js";
import { boundBy, inputsOf, outputsOf, variablesIn } from "../../plan/terms.js";

/** Literals that share no variable with the rest of a body, other than those that are known beforehand. */
export interface Part {
  readonly literals: readonly PlanLiteral[];
  /** The known variables that it uses. */
  readonly parameters: readonly string[];
  /** Whether it has other variables, and so can have many matches. */
  readonly isOpen: boolean;
}

/** Splits a body where its matches are a cross product. Literals with only known variables form one part. */
export function independentParts(body: readonly PlanLiteral[], known: readonly string[]): Part[] {
  if (body.some(({ kind }) => kind === "dom")) return [{ literals: body, parameters: known, isOpen: true }];
  const bindable = boundBy(body);
  const variablesOf = (literal: PlanLiteral): string[] => [...variablesIn(inputsOf(literal)), ...outputsOf(literal)];
  let groups: { literals: PlanLiteral[]; open: Set<string> }[] = [];
  for (const literal of body) {
    const open = variablesOf(literal).filter((name) => bindable.has(name) && !known.includes(name));
    const joined = groups.filter((group) =>
      open.length === 0 ? group.open.size === 0 : open.some((name) => group.open.has(name)),
    );
    const merged = {
      literals: [...joined.flatMap(({ literals }) => literals), literal],
      open: new Set([...joined.flatMap((group) => [...group.open]), ...open]),
    };
    groups = [...groups.filter((group) => !joined.includes(group)), merged];
  }
  return groups.map(({ literals, open }) => {
    const used = new Set(literals.flatMap(variablesOf));
    return { literals, parameters: known.filter((name) => used.has(name)), isOpen: open.size > 0 };
  });
}
