import { append } from "../../core/lists.js";
import type { Span } from "../../core/source.js";
import { compareStrings } from "../../core/value.js";
import { equalityTest, formulasOf, matchedVariables, variablesOf } from "../formulas.js";
import type { Formula, Literal } from "../rules.js";
import type { PlacedLiteral } from "./expressions.js";

interface Side {
  readonly formula: Formula;
  readonly text: string;
}

/** `left = right`, before it is known whether it assigns or compares. */
export interface Equation {
  readonly left: Side;
  readonly right: Side;
  readonly span: Span;
}

/** One way in which a variable could get its value. */
interface Offer {
  readonly variable: string;
  readonly needs: readonly string[];
  readonly from?: { readonly equation: Equation; readonly side: Side };
}

export interface SolvedBody {
  readonly literals: readonly PlacedLiteral[];
  readonly bound: ReadonlySet<string>;
  /** The variables that an equation or a hoisted literal would bind, if only what it needs were bound. */
  readonly offered: ReadonlySet<string>;
}

/** Decides which equations assign. The choice rests on what they say and never on where they stand. */
export function solveEquations(literals: readonly PlacedLiteral[], equations: readonly Equation[]): SolvedBody {
  const body = literals.map(({ literal }) => literal);
  const bound = new Set(matchedVariables({ body }));
  const definitions = body.filter((literal) => "variable" in literal);
  if (definitions.length === 0 && equations.length === 0) return { literals, bound, offered: new Set() };
  const offers: Offer[] = definitions.map((literal) => ({
    variable: literal.variable,
    needs: variablesOf(formulasOf(literal)),
  }));
  const hoisted = new Map(definitions.map((literal) => [literal.variable, literal.kind]));
  for (const equation of equations) {
    const { left, right } = equation;
    for (const [{ formula: target }, side] of [
      [left, right],
      [right, left],
    ]) {
      if (target.kind !== "variable" || hoisted.has(target.name)) continue;
      offers.push({ variable: target.name, needs: variablesOf([side.formula]), from: { equation, side } });
    }
  }

  // In `T = msum(V), T = 10` the constant is the test. A lesser offer waits until nothing else can go on.
  const rankOf = ({ from, needs }: Offer): number => {
    const formula = from?.side.formula;
    if (formula?.kind === "variable" && hoisted.get(formula.name) === "aggregate") return 2;
    return needs.length > 0 ? 1 : 0;
  };
  const bestRanks = new Map<string, number>();
  for (const offer of offers)
    bestRanks.set(offer.variable, Math.max(rankOf(offer), bestRanks.get(offer.variable) ?? 0));
  const preferred = offers.filter((offer) => rankOf(offer) === bestRanks.get(offer.variable));
  const accepted = [...accept(preferred, bound), ...accept(offers, bound)];
  const offered = new Set(offers.map((offer) => offer.variable));
  return { literals: rewrite(literals, equations, accepted, hoisted), bound, offered };
}

/** Binds what it can, in waves. Among the offers of one wave for one variable, the one whose text sorts first wins. */
function accept(offers: readonly Offer[], bound: Set<string>): Offer[] {
  const waiting = new Map<string, Offer[]>();
  const missing = new Map<Offer, number>();
  for (const offer of offers) {
    const unbound = offer.needs.filter((name) => !bound.has(name));
    missing.set(offer, unbound.length);
    for (const name of unbound) append(waiting, name, offer);
  }
  const accepted: Offer[] = [];
  let wave = offers.filter((offer) => missing.get(offer) === 0);
  while (wave.length > 0) {
    const next: Offer[] = [];
    for (const offer of wave.sort((a, b) => compareStrings(a.from?.side.text ?? "", b.from?.side.text ?? ""))) {
      if (bound.has(offer.variable)) continue;
      bound.add(offer.variable);
      accepted.push(offer);
      for (const waiter of waiting.get(offer.variable) ?? []) {
        const left = (missing.get(waiter) as number) - 1;
        missing.set(waiter, left);
        if (left === 0) next.push(waiter);
      }
    }
    wave = next;
  }
  return accepted;
}

function rewrite(
  literals: readonly PlacedLiteral[],
  equations: readonly Equation[],
  accepted: readonly Offer[],
  hoisted: ReadonlyMap<string, Literal["kind"]>,
): PlacedLiteral[] {
  const comparisons = new Set(equations);
  const renamed = new Map<string, string>();
  const added: PlacedLiteral[] = [];
  for (const { variable, from } of accepted) {
    if (!from) continue;
    comparisons.delete(from.equation);
    const { formula } = from.side;
    // `T = msum(V)` needs no variable in between.
    if (formula.kind === "variable" && hoisted.has(formula.name)) renamed.set(formula.name, variable);
    else added.push({ literal: { kind: "assignment", variable, formula }, span: from.equation.span });
  }
  for (const { left, right, span } of comparisons)
    added.push({ literal: equalityTest(left.formula, right.formula), span });
  const kept = literals.map(({ literal, span }) =>
    "variable" in literal
      ? { literal: { ...literal, variable: renamed.get(literal.variable) ?? literal.variable }, span }
      : { literal, span },
  );
  return [...kept, ...added];
}
