import fc from "fast-check";
import { DOMAIN, type Formula, type Program, type Range, type Rule } from "./model.js";

const ARITIES: Record<string, number> = { a: 1, b: 1, e: 2, p: 1, q: 1, r: 1, s: 2 };
export const DERIVED = ["p", "q", "r", "s"];

export function ranges(latestStart: number, longest: number, unbounded = false): fc.Arbitrary<Range> {
  const finite = fc.nat(longest);
  const length = unbounded ? fc.oneof({ arbitrary: finite, weight: 7 }, fc.constant(Infinity)) : finite;
  return fc.tuple(fc.nat(latestStart), length, fc.boolean(), fc.boolean()).map(([from, size, left, right]) => ({
    from,
    to: from + size,
    fromClosed: left || size === 0,
    toClosed: size < Infinity && (right || size === 0),
  }));
}

export interface Shape {
  operators: string[];
  negation: boolean;
  unbounded: boolean;
}

export const EVERYTHING: Shape = {
  operators: ["<->", "[-]", "<+>", "[+]", "(s)", "(c)", "<S>", "<U>"],
  negation: true,
  unbounded: true,
};

/** Every atom has X, and a binary one has Y too, so a rule is safe if Y is only ever in its positive literals. */
function formulas(predicates: string[], shape: Shape, depth: number): fc.Arbitrary<Formula> {
  const atoms = fc.tuple(fc.constantFrom(...predicates), fc.constantFrom("XY", "YX", "XX", "X1")).map(
    ([predicate, pair]): Formula => ({
      op: "atom",
      predicate,
      args: ARITIES[predicate] === 1 ? ["X"] : [...pair],
    }),
  );
  if (depth === 0) return atoms;
  const unary = predicates.filter((name) => ARITIES[name] === 1);
  const range = ranges(3, 2, shape.unbounded);
  const compound = fc
    .tuple(
      fc.constantFrom(...shape.operators),
      range,
      formulas(unary, shape, 0),
      formulas(predicates, shape, depth - 1),
    )
    .map(([op, range, left, operand]) => {
      if (op === "<S>" || op === "<U>") return { op, range, left, right: operand };
      return op === "(s)"
        ? { op, range: { ...range, to: range.to + 5 }, operand }
        : op === "(c)"
          ? { op, operand }
          : { op, range, operand };
    }) as fc.Arbitrary<Formula>;
  return fc.oneof(atoms, { arbitrary: compound, weight: depth });
}

function rules(heads: string[], lower: string[], shape: Shape): fc.Arbitrary<Rule[]> {
  const positives = fc.array(formulas([...lower, ...heads, ...heads], shape, 2), { minLength: 1, maxLength: 2 });
  const unary = lower.filter((name) => ARITIES[name] === 1);
  const negatives = fc.array(formulas(unary, shape, 1), { maxLength: shape.negation ? 1 : 0 });
  const rule = fc
    .tuple(fc.constantFrom(...heads), positives, negatives, fc.boolean())
    .map(([predicate, yes, no, swap]) => {
      const other = yes.some((formula) => formulaText(formula).includes("Y")) ? "Y" : "X";
      const args = (swap ? [other, "X"] : ["X", other]).slice(0, ARITIES[predicate]);
      const body = [
        ...yes.map((formula) => ({ negated: false, formula })),
        ...no.map((formula) => ({ negated: true, formula })),
      ];
      return { head: { predicate, args }, body };
    });
  return fc.array(rule, { minLength: 2, maxLength: 5 });
}

export function programs(shape: Shape): fc.Arbitrary<Program> {
  const value = fc.constantFrom(...DOMAIN);
  const fact = fc
    .tuple(fc.constantFrom(...Object.keys(ARITIES)), value, value, ranges(9, 5))
    .map(([predicate, x, y, range]) => ({ predicate, args: [x, y].slice(0, ARITIES[predicate]), range }));
  return fc.record({
    facts: fc.array(fact, { minLength: 8, maxLength: 16 }),
    strata: fc.tuple(rules(["p", "q"], ["a", "b", "e"], shape), rules(["r", "s"], ["a", "e", "p", "q"], shape)),
  });
}

export const rangeText = ({ from, to, fromClosed, toClosed }: Range) =>
  `${fromClosed ? "[" : "("}${from},${to === Infinity ? "infty" : to}${toClosed ? "]" : ")"}`;

function formulaText(formula: Formula): string {
  if (formula.op === "atom") return `${formula.predicate}(${formula.args})`;
  if (formula.op === "(c)") return `(c) ${formulaText(formula.operand)}`;
  const operator = formula.op + rangeText(formula.range);
  return "left" in formula
    ? `(${formulaText(formula.left)} ${operator} ${formulaText(formula.right)})`
    : `${operator} ${formulaText(formula.operand)}`;
}

export function programText({ facts, strata }: Program) {
  return [
    ...facts.map(({ predicate, args, range }) => `${predicate}(${args})@${rangeText(range)}.`),
    ...strata.flat().map(({ head, body }) => {
      const literals = body.map(({ negated, formula }) => (negated ? "not " : "") + formulaText(formula));
      return `${head.predicate}(${head.args}) :- ${literals.join(", ")}.`;
    }),
    ...DERIVED.map((name) => `@output("${name}").`),
  ].join("\n");
}
