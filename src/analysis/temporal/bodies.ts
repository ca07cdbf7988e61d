import { TIME_UNITS } from "../../core/calendar.js";
import type * as ast from "../../syntax/ast.js";
import { printFormula } from "../../syntax/printer.js";
import { type SyntaxNode, walk } from "../../syntax/walk.js";
import { reportError } from "../draft.js";
import { listed } from "../wording.js";
import { hintForUnit } from "./annotations.js";
import { atomOf, columnVariables, type Helpers } from "./helpers.js";
import { type TimeLiterals, unitNamed } from "./literals.js";
import { durationOf, type MetricOperator, type TimeOperator } from "./model.js";

type Binary = Extract<ast.TemporalFormula, { readonly left: unknown }>;
type Unary = Extract<ast.TemporalFormula, { readonly operand: unknown }>;
type Variable = Extract<ast.Expression, { readonly kind: "variable" }>;
type NamedVariable = Variable & { readonly name: Capitalize<string> };

/** Replaces each temporal formula in one rule's body with an atom of a helper predicate. */
export class BodyLowering {
  constructor(
    private readonly helpers: Helpers,
    private readonly literals: TimeLiterals,
    private readonly rule: ast.Rule,
    private readonly items: readonly ast.BodyItem[],
  ) {}

  lower(): ast.BodyItem[] {
    return this.items.map((item) =>
      item.kind === "literal" ? { ...item, formula: this.atomFor(item.formula, true) } : item,
    );
  }

  private atomFor(formula: ast.TemporalFormula, isOutermost: boolean = false): ast.Atom {
    if (formula.kind === "atom") return this.plainAtom(formula);
    return "left" in formula ? this.binary(formula, isOutermost) : this.unary(formula);
  }

  private plainAtom(atom: ast.Atom): ast.Atom {
    const { helpers } = this;
    const { predicate, args, interval, intervalParts, span } = atom;
    if (interval) {
      const hint = "(s)[a,b] p holds where p does between a and b, and p@temporalAtom(…) gives the ends of an interval";
      reportError(helpers.draft, "interval-in-body", "an atom in a body cannot have an interval", interval.span, hint);
    }
    if (!intervalParts || !hasFourParts(helpers, atom)) return atomOf(predicate, args, span);
    const name = helpers.shared(`${predicate}@temporalAtom`, args.length, span, (parts) => {
      helpers.addConversion(predicate, parts, { kind: "parts" }, span);
      // Nothing reads this rule's head. It has the arity of the predicate checked.
      const head = atomOf(helpers.fresh(`some ${predicate}`, span), [], span);
      helpers.addRule(head, [atomOf(predicate, columnVariables(args.length, span), span)]);
    });
    return atomOf(name, [...args, ...intervalParts], span);
  }

  /** An operator applies to a whole predicate, so every use of it shares one helper. */
  private unary(formula: Unary): ast.Atom {
    const { helpers } = this;
    const operand = this.atomFor(formula.operand);
    const operator = this.operatorOf(formula);
    if (!operator) return operand;
    const { span } = formula;
    const title = printFormula({ ...formula, operand: { ...operand, args: [] } });
    const name = helpers.shared(title, operand.args.length, span, (head) => {
      const args = columnVariables(operand.args.length, span);
      helpers.addRule(atomOf(head, args, span), [{ ...operand, args }], operator);
    });
    return atomOf(name, operand.args, span);
  }

  private operatorOf(formula: Unary): TimeOperator | undefined {
    const { literals } = this;
    switch (formula.kind) {
      case "closure":
        return { kind: "closure" };
      case "during": {
        const interval = literals.fixedInterval(formula.interval);
        return interval && { kind: "during", interval };
      }
      case "someOfUnit":
      case "allOfUnit": {
        const { kind, count, span } = formula;
        const name = unitNamed(formula.unit);
        if (!name || count === 0) {
          const message = name ? "a calendar unit cannot be 0 long" : `there is no unit "${formula.unit}"`;
          reportError(this.helpers.draft, "bad-unit", message, span, hintForUnit(formula.unit));
          return undefined;
        }
        const unit = { months: TIME_UNITS[name].months * count, ms: TIME_UNITS[name].ms * count };
        return literals.need("date", "a calendar unit needs dates", span) ? { kind, unit } : undefined;
      }
      default: {
        const range = literals.range(formula.interval);
        return range && { kind: formula.kind, range };
      }
    }
  }

  private binary(formula: Binary, isOutermost: boolean): ast.Atom {
    const { helpers } = this;
    const { kind, span } = formula;
    // The helper has a column for each variable of the operands, and for each `_` and expression.
    const columns = new Map<string, ast.Expression>();
    const [left, right] = [formula.left, formula.right].map((operand) => {
      const atom = this.atomFor(operand);
      const args = atom.args.map((arg): ast.Expression => {
        if (arg.kind === "constant") return arg;
        const name = isNamed(arg) ? arg.name : `Column#${columns.size}`;
        columns.set(name, arg);
        return { kind: "variable", name, span: arg.span };
      });
      return { ...atom, args };
    });
    const range = this.literals.range(formula.interval);
    const bare = { ...formula, left: { ...left, args: [] }, right: { ...right, args: [] } };
    const name = helpers.fresh(`(${printFormula(bare)})`, span);
    const hosts =
      range && includesZero({ kind, range }) ? this.hostsFor(formula, right, columns, isOutermost) : undefined;
    const variables = [...columns.keys()].map((column): Variable => ({ kind: "variable", name: column, span }));
    const head = atomOf(name, variables, span);
    helpers.addRule(head, [left, right], range && { kind, range });
    if (hosts) helpers.addRule(head, [right, ...hosts]);
    return atomOf(name, [...columns.values()], span);
  }

  /**
   * At distance 0 the right operand is enough, and gives no value to the variables of the left one. This drops the
   * columns that nothing else reads, and finds atoms of the body that have the others. Undefined after an error.
   */
  private hostsFor(
    formula: Binary,
    right: ast.Atom,
    columns: Map<string, ast.Expression>,
    isOutermost: boolean,
  ): ast.Atom[] | undefined {
    const inRight = variablesIn(right);
    const [inRule, inFormula] = [variablesIn(this.rule), variablesIn(formula)];
    const count = (names: readonly string[], name: string): number => names.filter((other) => other === name).length;
    const candidates = this.items.flatMap((item) =>
      isOutermost && item.kind === "literal" && !item.negated && isSimple(item.formula) ? item.formula : [],
    );
    const hosts = new Set<ast.Atom>();
    const unbound: string[] = [];
    for (const [name, arg] of columns) {
      if (inRight.includes(name)) continue;
      const isLocal = isNamed(arg) ? count(inRule, name) === count(inFormula, name) : arg.kind === "variable";
      const host = candidates.find((atom) => variablesIn(atom).includes(name));
      if (isLocal) columns.delete(name);
      else if (host) hosts.add(host);
      else unbound.push(isNamed(arg) ? name : "an expression");
    }
    if (unbound.length === 0) return [...hosts];
    const message = `at distance 0 only the right side has to hold, so nothing gives ${listed(unbound)} a value`;
    const hint = "leave 0 out with a round bracket, as in (0,5], or give the value with a plain atom of the body";
    reportError(this.helpers.draft, "unbound-variable", message, formula.span, hint);
    return undefined;
  }
}

export function hasFourParts({ draft }: Helpers, { intervalParts = [], span }: ast.Atom): boolean {
  if (intervalParts.length === 4) return true;
  const message = `@temporalAtom takes 4 arguments, not ${intervalParts.length}`;
  reportError(draft, "bad-annotation", message, span, "write it like p(X)@temporalAtom(Start,End,Left,Right)");
  return false;
}

/** Whether the operator can relate an instant to those that are as near to it as one likes. */
export function startsAtZero({ range }: MetricOperator): boolean {
  const { months, ms } = durationOf(range.start, "days");
  return months + ms === 0;
}

function includesZero(operator: MetricOperator): boolean {
  return operator.range.startClosed && startsAtZero(operator);
}

function isNamed(arg: SyntaxNode): arg is NamedVariable {
  return arg.kind === "variable" && !arg.name.startsWith("_");
}

function isSimple(formula: ast.TemporalFormula): formula is ast.Atom {
  if (formula.kind !== "atom" || formula.interval || formula.intervalParts) return false;
  return formula.args.every(({ kind }) => kind === "variable" || kind === "constant");
}

/** With repeats. */
function variablesIn(root: SyntaxNode): string[] {
  const names: string[] = [];
  walk(root, (node) => {
    if (isNamed(node)) names.push(node.name);
  });
  return names;
}
