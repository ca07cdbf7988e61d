import { withoutKeyMark } from "../analysis/declarations.js";
import type { Predicate } from "../analysis/program.js";

/** Puts a fact, given as the texts of its values, into words. */
export type Describer = (values: readonly string[]) => string;

/**
 * The describer for a predicate's facts, if it has a description. In it `[Name]` is a column, or else one of the
 * `headVariables` of the rule that gave the fact. Other brackets stay as they are.
 */
export function describerOf(
  predicate: Predicate | undefined,
  headVariables: readonly (string | undefined)[],
): Describer | undefined {
  const description = predicate?.model?.description?.trim();
  if (!predicate || !description) return undefined;
  const declared = predicate.model?.declaredNames ?? [];
  const namings = [declared, declared.map(withoutKeyMark), headVariables, predicate.headVariables];
  const parts = description.split(/(\[[^[\]]*\])/).map((text, at) => {
    const columns = at % 2 === 1 ? namings.map((names) => names.indexOf(text.slice(1, -1))) : [];
    return { text, column: columns.find((column) => column >= 0) ?? -1 };
  });
  return (values) => {
    let words = "";
    for (const { text, column } of parts) words += column >= 0 && column < values.length ? values[column] : text;
    return words;
  };
}

export function negated(fact: string, words: string | undefined): string {
  return words === undefined ? `not ${fact}` : `it is not true that ${words}`;
}
