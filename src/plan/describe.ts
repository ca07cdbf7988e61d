// Formulas, literals and effects as text, for printed plans.
import type { Atom, Formula } from "../analysis/rules.js";
import { formatValue } from "../core/literal.js";
import type { Effect, PlanLiteral } from "./plan.js";

export function describeFormula(formula: Formula): string {
  if (formula.kind === "variable") return formula.name.startsWith("_") ? "_" : formula.name;
  if (formula.kind === "constant") return formatValue(formula.value);
  if (formula.kind === "unary") return `${formula.operator}${describeOperand(formula.args[0])}`;
  if (formula.kind === "binary") return formula.args.map(describeOperand).join(` ${formula.operator} `);
  const args = formula.args.map(describeFormula).join(",");
  if (formula.kind === "call") return `${formula.name}(${args})`;
  if (formula.kind === "skolem") return `#${formula.name}(${args})`;
  return formula.kind === "list" ? `[${args}]` : `{${args}}`;
}

function describeOperand(formula: Formula): string {
  return formula.kind === "binary" ? `(${describeFormula(formula)})` : describeFormula(formula);
}

export function describeAtom({ predicate, terms }: Atom): string {
  return terms.length === 0 ? predicate : `${predicate}(${terms.map(describeFormula)})`;
}

export function describeLiteral(literal: PlanLiteral): string {
  switch (literal.kind) {
    case "atom":
      return describeAtom(literal);
    case "not":
      return `not ${describeAtom(literal)}`;
    case "condition":
      return describeFormula(literal.test);
    case "assignment":
    case "explode":
      return `${literal.variable} = ${describeFormula(literal.formula)}`;
    case "dom":
      return "dom(*)";
  }
}

export function describeEffect(effect: Effect): string {
  switch (effect.kind) {
    case "insert":
      return `add ${describeAtom(effect.atom)}`;
    case "offer": {
      const unless = effect.generations
        ? `, except within ${effect.generations} generations of one that was first`
        : "";
      return `offer ${describeAtom(effect.atom)}, which waits if one of its shape has fired${unless}`;
    }
    case "contribute": {
      const inputs = effect.inputs.map(({ value, ledger }) => {
        const given = value ? describeFormula(value) : "1";
        return ledger ? `${given} once for each <${ledger.key.map(describeFormula)}>` : given;
      });
      return `give ${inputs.join(" and ")} to group (${effect.group.map(describeFormula)}) of ${effect.relation}`;
    }
    case "equate":
      return `equate ${describeFormula(effect.left)} and ${describeFormula(effect.right)}`;
    case "violate":
      return "stop: the constraint is violated";
  }
}
