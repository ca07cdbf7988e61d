import type { CheckedProgram } from "../analysis/program.js";
import type { Formula, Term } from "../analysis/rules.js";
import { writtenName } from "../analysis/wording.js";
import { formatValue, type NullNamer } from "../core/literal.js";
import { placeOf, type Span, textOf } from "../core/source.js";
import { isComposite } from "../core/value.js";
import { OPERANDS } from "../functions/libraries/aggregates.js";
import type { PlanLiteral } from "../plan/plan.js";
import { isMadeUp, isTerm, nameOf } from "../plan/terms.js";
import type { Dictionary } from "../store/dictionary.js";
import { isSmallInteger } from "../store/ids.js";
import { PRECEDENCE } from "../syntax/operators.js";
import { printColumnName } from "../syntax/printer.js";
import { type Describer, describerOf, negated } from "./descriptions.js";
import { leaf, NO_PREMISES, type RuleReference, type Step, type StepKind } from "./explanation.js";
import { isFinal } from "./ranking/stage.js";

export interface WordingOptions {
  readonly nameNull?: NullNamer;
}

/** The id of a variable's value, if it has one. */
export type Lookup = (variable: string) => number | undefined;

export type Words = Pick<Step, "fact" | "verbalization">;

/** Puts facts, literals and rules into text. */
export class Wording {
  private readonly texts: Map<number, string> = new Map();
  private readonly describers: Map<string | readonly Term[], Describer | undefined> = new Map();
  private readonly references: Map<Span, RuleReference> = new Map();

  constructor(
    private readonly program: CheckedProgram,
    private readonly dictionary: Dictionary,
    private readonly options: WordingOptions,
  ) {}

  value(id: number): string {
    if (isSmallInteger(id)) return String(id);
    let text = this.texts.get(id);
    if (text === undefined) {
      text = formatValue(this.dictionary.decode(id), this.options.nameNull);
      this.texts.set(id, text);
    }
    return text;
  }

  /** `head` has the terms of the head that gave the fact. */
  fact(predicate: string, ids: readonly number[], head?: readonly Term[]): Words {
    if (this.program.predicates.get(predicate)?.holdsViolations) return { fact: "#F", verbalization: "#F" };
    const values = ids.map((id) => this.value(id));
    const fact = atomAsWritten(this.program, predicate, values);
    return { fact, verbalization: this.describer(predicate, head)?.(values.map(unquoted)) ?? fact };
  }

  /** What one match gave to an aggregate of several arguments, in the order in which they are written. */
  operands(id: number, positions: readonly number[]): string {
    const given = this.dictionary.decode(id);
    if (!isComposite(given)) return this.value(id);
    return `(${given.items.map((_, at) => formatValue(given.items[positions.indexOf(at)], this.options.nameNull))})`;
  }

  /** A literal with the values that are known, and the names of its other variables. */
  literal(kind: StepKind, literal: PlanLiteral, lookup: Lookup): Step {
    const text = (formula: Formula): string => this.formula(formula, lookup, 0);
    if (literal.kind === "dom") return leaf(kind, "dom(*)");
    if (literal.kind === "condition") return leaf(kind, text(literal.test));
    if ("variable" in literal) {
      return leaf(kind, `${text({ kind: "variable", name: literal.variable })} = ${text(literal.formula)}`);
    }
    const predicate = isFinal(literal) ? literal.finalOf : literal.predicate;
    const values = literal.terms.map(text);
    const fact = atomAsWritten(this.program, predicate, values);
    const words = this.describer(predicate)?.(values.map(unquoted));
    return literal.kind === "not"
      ? { kind, fact: negated(fact, undefined), verbalization: negated(fact, words), premises: NO_PREMISES }
      : { kind, fact, verbalization: words ?? fact, premises: NO_PREMISES };
  }

  rule(span: Span): RuleReference {
    let reference = this.references.get(span);
    if (!reference) {
      reference = { text: onOneLine(textOf(span)), place: placeOf(span) };
      this.references.set(span, reference);
    }
    return reference;
  }

  private describer(predicate: string, head?: readonly Term[]): Describer | undefined {
    const key = head ?? predicate;
    if (!this.describers.has(key)) {
      const names = head?.map(nameOf) ?? [];
      this.describers.set(key, describerOf(this.program.predicates.get(predicate), names));
    }
    return this.describers.get(key);
  }

  private formula(formula: Formula, lookup: Lookup, precedence: number): string {
    if (formula.kind === "constant") return this.value(this.dictionary.encode(formula.value));
    if (formula.kind === "variable") {
      const id = lookup(formula.name);
      if (id !== undefined) return this.value(id);
      return isMadeUp(formula.name) && !formula.name.startsWith("_") ? "_" : writtenName(formula.name);
    }
    if (formula.kind === "unary") return formula.operator + this.formula(formula.args[0], lookup, Infinity);
    if (formula.kind === "binary") {
      const own = PRECEDENCE[formula.operator];
      const [left, right] = formula.args;
      const text = `${this.formula(left, lookup, own)} ${formula.operator} ${this.formula(right, lookup, own + 1)}`;
      return own < precedence ? `(${text})` : text;
    }
    const args = formula.args.map((argument) => this.formula(argument, lookup, 0));
    if ("name" in formula) return `${formula.kind === "skolem" ? "#" : ""}${formula.name}(${args})`;
    return formula.kind === "list" ? `[${args}]` : `{${args}}`;
  }
}

/** Whether a literal other than an atom tells a reader something, which `X = Y` with its one value does not. */
export function isWorthTelling(literal: PlanLiteral): boolean {
  if (literal.kind !== "assignment") return literal.kind !== "dom";
  const { formula } = literal;
  return !isTerm(formula) && !(formula.kind === "call" && formula.name === OPERANDS.name);
}

/** With the names of its columns, where the program writes it so. */
export function atomAsWritten({ predicates }: CheckedProgram, predicate: string, values: readonly string[]): string {
  const { shownNames: names, isHelper, namesFromSource } = predicates.get(predicate) ?? {};
  if (!names || (names.includes(undefined) && !isHelper && !namesFromSource)) return atomText(predicate, values);
  const fields = names.flatMap((name, at) =>
    name === undefined || values[at] === "_" ? [] : `${printColumnName(name)}: ${values[at]}`,
  );
  return `${predicate}{${fields.join(", ")}}`;
}

export function atomText(predicate: string, values: readonly string[]): string {
  // Joining gives one flat string, which is less to keep than the pieces of a template.
  if (values.length === 0) return predicate;
  const parts = new Array<string>(2 * values.length + 2);
  parts[0] = predicate;
  for (let at = 0; at < values.length; at++) {
    parts[2 * at + 1] = at === 0 ? "(" : ",";
    parts[2 * at + 2] = values[at];
  }
  parts[parts.length - 1] = ")";
  return parts.join("");
}

/** A value's text as a sentence has it: a string without its quotes. */
export function unquoted(text: string): string {
  return text[0] === '"' ? text.slice(1, -1).replaceAll('""', '"') : withPlainDecimals(text);
}

/** Outside a program, `12.5m` would be read as millions. */
export function withPlainDecimals(text: string): string {
  return text.includes("m") ? text.replace(/("[^"]*")|(?<![\w.])([\d.]+)m\b/g, "$1$2") : text;
}

/** Drops line breaks and the comments that end in them, and leaves strings alone. */
function onOneLine(rule: string): string {
  const comment = /\bselect\b/i.test(rule) ? "--" : "%";
  return rule.replace(
    new RegExp(`("[^"]*"|'[^'\\n]*')|(?:\\s|${comment}.*)+`, "g"),
    (_, quoted?: string) => quoted ?? " ",
  );
}
