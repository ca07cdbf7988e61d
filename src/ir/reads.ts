import { termsOf } from "../plan/access.js";
import { boundBy, variablesIn } from "../plan/terms.js";
import type { Operator } from "./operators.js";

/** The variables that must be bound when an operator is reached. Those of nested operators are not among them. */
export function variablesReadBy(operator: Operator): readonly string[] {
  switch (operator.kind) {
    case "scan":
    case "exists":
    case "unsupported":
    case "support":
      return [];
    case "probe":
    case "range":
      return variablesIn(operator.keyColumns.map((column) => operator.atom.terms[column]));
    case "intersect":
    case "shorter":
      return operator.accesses.flatMap(({ atom, keyColumns }) => variablesIn(keyColumns.map((at) => atom.terms[at])));
    case "member":
    case "insert":
    case "offer":
    case "suspect":
      return variablesIn(operator.atom.terms);
    case "filter":
      return variablesIn([operator.test.formula]);
    case "compute":
      return variablesIn([operator.expression.formula]);
    case "notNull":
    case "visit":
      return operator.variables;
    case "unite": {
      const { key, values } = operator;
      return [...variablesIn([key]), ...(values.kind === "packed" ? [values.start, values.end] : [values.key])];
    }
    case "invent":
      return operator.invention.frontier;
    case "aggregate":
      return variablesIn(termsOf(operator.effect));
    // A contradiction shows the whole match.
    case "equate":
      return [...boundBy(operator.rule.body), ...variablesIn(operator.terms)];
    case "violate":
      return [...boundBy(operator.rule.body)];
  }
}
