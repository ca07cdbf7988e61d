import { type Draft, reportError, reportWarning } from "../draft.js";
import { aggregatedVariables, formulasOf, matchedVariables, partsOf, variablesOf } from "../formulas.js";
import type { Formula, Rule } from "../rules.js";
import { isMadeUp, isUnnamedValue, listed, suggest, writtenName } from "../wording.js";
import type { SolvedBody } from "./equations.js";
import type { ExpressionLowering } from "./expressions.js";

type NewRule = Omit<Rule, "id">;

/** Checks that every variable which needs a value gets one. */
export function checkSafety(draft: Draft, rule: NewRule, solved: SolvedBody, lowering: ExpressionLowering): void {
  const { bound, offered } = solved;
  const reported = new Set<string>();
  const report = (name: string, code: string, message: string, hint: string): void => {
    if (!reported.has(name)) reportError(draft, code, message, lowering.variableSpans.get(name) ?? rule.span, hint);
    reported.add(name);
  };

  const computed = rule.body.flatMap((literal) => ("predicate" in literal ? [] : formulasOf(literal)));
  const needed = variablesOf([...computed, ...lowering.countedFormulas]);
  const unbound = needed.filter((name) => !bound.has(name) && !isUnnamedValue(name));
  const negations = negationCounts(rule);
  // A variable that waits for an unbound one is no mistake of its own.
  const causes = unbound.filter((name) => !offered.has(name));
  for (const name of causes) {
    const hint = negations.has(name) ? NEGATION_HINT : hintForUnbound(name, rule, bound);
    report(name, "unbound-variable", `nothing gives ${writtenName(name)} a value`, hint);
  }
  if (causes.length === 0 && unbound.length > 0) {
    const names = listed(unbound.map(writtenName));
    const message =
      unbound.length === 1 ? `${names} is computed from itself` : `${names} get their values only from each other`;
    report(
      unbound[0],
      "circular-assignment",
      message,
      "a variable has one value in a match; start from one that an atom binds",
    );
  }

  const existentials = new Set(rule.existentials);
  for (const [name, count] of negations) {
    if (bound.has(name) || offered.has(name)) continue;
    if (existentials.has(name))
      report(name, "unsafe-negation", `${name} is in the head, but the body has it only under not`, NEGATION_HINT);
    else if (count > 1)
      report(name, "unsafe-negation", `${name} is in several negated atoms and in no other`, NEGATION_HINT);
  }
  if (rule.head.kind === "equality") {
    for (const name of existentials) {
      report(
        name,
        "unbound-variable",
        `nothing gives ${writtenName(name)} a value`,
        "both sides of an equality come from its body",
      );
    }
  }
  checkAggregateInputs(draft, rule);
  for (const [name, meant] of likelyTypos(rule)) {
    if (reported.has(name)) continue;
    const message = `${name} is not in the body, so it stands for a new null`;
    reportWarning(draft, "likely-typo", message, lowering.variableSpans.get(name), `did you mean ${meant}?`);
  }
}

const NEGATION_HINT = "a negated atom binds nothing; add an atom without not that lists the values to try";

function hintForUnbound(name: string, { body }: NewRule, bound: ReadonlySet<string>): string {
  if (name.startsWith("_"))
    return "each name that starts with _ is a variable of its own; start it with a capital to use it twice";
  const parts = body.flatMap(formulasOf).flatMap(partsOf);
  const isIt = (part: Formula): boolean => part.kind === "variable" && part.name === name;
  if (parts.some((part) => part.kind === "binary" && part.operator === "in" && isIt(part.args[0])))
    return `\`in\` only tests; ${name} = collections:explode(…) gives it each element in turn`;
  if (parts.some((part) => part.kind === "list" && part.args.some(isIt)))
    return `put it in an atom of the body; brackets build a list, and ${name} = collections:get(List,1) reads from one`;
  for (const literal of body) {
    if (literal.kind !== "condition" || literal.test.kind !== "call" || !variablesOf([literal.test]).includes(name))
      continue;
    return `put it in an atom of the body; this calls the function ${literal.test.name}, as no predicate of that name is defined`;
  }
  const candidates = [...bound].filter((other) => other.length > 2 && !isMadeUp(other));
  return suggest(name, candidates, `put it in an atom of the body, or assign it with ${name} = …`);
}

/** For each variable, the number of negated atoms that hold it. */
function negationCounts({ body }: NewRule): Map<string, number> {
  const counts = new Map<string, number>();
  for (const literal of body) {
    if (literal.kind === "not")
      for (const name of variablesOf(literal.terms)) counts.set(name, (counts.get(name) ?? 0) + 1);
  }
  return counts;
}

function checkAggregateInputs(draft: Draft, rule: NewRule): void {
  const aggregated = aggregatedVariables(rule);
  rule.body.forEach((literal, at) => {
    if (literal.kind !== "aggregate") return;
    const input = variablesOf(formulasOf(literal)).find((name) => aggregated.has(name));
    if (input === undefined) return;
    const message = `${literal.aggregate} reads ${writtenName(input)}, which comes from another aggregate of this rule`;
    const hint = "compute that one in a rule of its own, and aggregate over that rule's head";
    reportError(draft, "nested-aggregate", message, rule.literalSpans[at], hint);
  });
}

/** Existential variables, each with the body variable that is used once and is one typo away from it. */
function likelyTypos(rule: NewRule): [string, string][] {
  const suspects = rule.existentials.filter(isWord);
  if (suspects.length === 0) return [];
  const uses = new Map<string, number>();
  for (const part of rule.body.flatMap(formulasOf).flatMap(partsOf)) {
    if (part.kind === "variable") uses.set(part.name, (uses.get(part.name) ?? 0) + 1);
  }
  const assigned = rule.body.flatMap((literal) =>
    "variable" in literal && !uses.has(literal.variable) ? [literal.variable] : [],
  );
  const frontier = new Set(rule.frontier);
  const matchedOnce = matchedVariables(rule).filter((name) => uses.get(name) === 1);
  const unused = [...matchedOnce, ...assigned].filter((name) => isWord(name) && !frontier.has(name));
  return suspects.flatMap((name): [string, string][] => {
    const meant = unused.find((other) => isOneTypoApart(name, other));
    return meant === undefined ? [] : [[name, meant]];
  });
}

/** Short names such as `X` and `Y` are all one letter apart. */
function isWord(name: string): boolean {
  return /^\D{3}/.test(name) && !isMadeUp(name);
}

export function isOneTypoApart(first: string, second: string): boolean {
  // `Conf1` and `Conf2` are numbered on purpose.
  if (first.replace(/\d/g, "") === second.replace(/\d/g, "")) return false;
  const [a, b] = [first.toLowerCase(), second.toLowerCase()];
  let at = 0;
  while (at < a.length && a[at] === b[at]) at++;
  const restsMatch = (skipA: number, skipB: number): boolean => a.slice(at + skipA) === b.slice(at + skipB);
  const isSwap = a[at] === b[at + 1] && a[at + 1] === b[at] && restsMatch(2, 2);
  return isSwap || restsMatch(1, 1) || restsMatch(1, 0) || restsMatch(0, 1);
}
