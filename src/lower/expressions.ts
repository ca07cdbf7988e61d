// Gives each formula of a pipeline an unboxed form, from the types of its variables.
import type { Constant, Formula, Term } from "../analysis/rules.js";
import { operationType } from "../analysis/types/formulas.js";
import { EXACT_POWERS_OF_TEN } from "../core/decimal.js";
import * as types from "../core/types.js";
import { isDecimal } from "../core/value.js";
import { type Representation, UNBOXED_FUNCTIONS } from "../functions/unboxed.js";
import type { Comparison, TypedFormula, Unboxed, UnboxedType } from "../ir/expressions.js";
import { distinct, isTerm, nodesOf, variablesIn } from "../plan/terms.js";
import type { ColumnProfile } from "./catalog.js";

/** A larger formula would make too much code. */
const MAX_NODES = 80;
/** For decimals of which none has been seen. */
const USUAL_SCALE = 4;

const BOOLEAN: UnboxedType = { representation: "boolean" };
const STRING: UnboxedType = { representation: "string" };
const NUMBER: UnboxedType = { representation: "number" };
const COMPARISONS: ReadonlySet<string> = new Set<Comparison>(["<", "<=", ">", ">=", "==", "!="]);
const NUMERIC: ReadonlySet<Representation> = new Set(["integer", "long", "double", "number", "decimal"]);
const REPRESENTATIONS: ReadonlyMap<types.Type, Representation> = new Map([
  [types.INTEGER, "integer"],
  [types.DOUBLE, "double"],
  [types.DECIMAL, "decimal"],
  [types.DATE, "date"],
  [types.STRING, "string"],
  [types.BOOLEAN, "boolean"],
]);

/** What a pipeline knows of its variables, at one of its operators. */
export interface Variables {
  readonly ownFunctions: ReadonlySet<string>;
  profileOf(name: string): ColumnProfile;
  /** Set for a variable that a formula computed. It has the unboxed type, if the formula had one. */
  computed(name: string): { readonly type?: UnboxedType } | undefined;
  /** Whether a loop is open inside the scan, and so may meet the same rows again. */
  readonly isInInnerLoop: boolean;
  /** Whether the innermost loop gives it new values. */
  isInnermost(name: string): boolean;
}

export function lowerExpression(formula: Formula, variables: Variables): TypedFormula {
  const unboxed = nodesOf([formula]).length <= MAX_NODES ? unbox(formula, variables) : undefined;
  return {
    formula,
    unboxed,
    invariants: invariantsIn(formula, variables),
    memoised: variables.isInInnerLoop ? memoisedIn(formula, variables) : [],
  };
}

export function lowerTest(formula: Formula, variables: Variables): TypedFormula {
  const expression = lowerExpression(formula, variables);
  return expression.unboxed?.type.representation === "boolean" ? expression : { ...expression, unboxed: undefined };
}

export function profileOfFormula(formula: Formula, variables: Variables): ColumnProfile {
  if (formula.kind === "variable") return variables.profileOf(formula.name);
  if (formula.kind === "constant") return profileOfConstant(formula);
  const args = formula.args.map((argument) => profileOfFormula(argument, variables));
  const known = args.map(({ type }) => type || types.ANY);
  return { type: operationType(formula, known, variables.ownFunctions), isLong: args.some(({ isLong }) => isLong) };
}

function profileOfConstant({ value }: Constant): ColumnProfile {
  const isLong = typeof value === "bigint" && !Number.isSafeInteger(Number(value));
  return { type: types.typeOfValue(value), isLong, scale: isDecimal(value) ? value.scale : undefined };
}

function invariantsIn(formula: Formula, variables: Variables): Formula[] {
  if (isTerm(formula)) return [];
  if (!variablesIn([formula]).some(variables.isInnermost) && !callsOwnFunction(formula, variables)) return [formula];
  return formula.args.flatMap((argument) => invariantsIn(argument, variables));
}

function memoisedIn(formula: Formula, variables: Variables): Formula[] {
  if (isTerm(formula)) return [];
  const names = distinct(variablesIn([formula]));
  const isOfOneValue = formula.kind === "call" && names.length === 1 && variables.isInnermost(names[0]);
  if (isOfOneValue && !callsOwnFunction(formula, variables)) return [formula];
  return formula.args.flatMap((argument) => memoisedIn(argument, variables));
}

function callsOwnFunction(formula: Formula, { ownFunctions }: Variables): boolean {
  return nodesOf([formula]).some((node) => node.kind === "call" && ownFunctions.has(node.name));
}

/** Undefined if the column holds no single kind. A null is read as unknown, whatever the type. */
function typeOfProfile({ type, isLong, scale = USUAL_SCALE }: ColumnProfile): UnboxedType | undefined {
  const kinds = types.restricted(type, ~types.NULL);
  const representation = kinds === (types.INTEGER | types.DOUBLE) ? "number" : REPRESENTATIONS.get(kinds);
  if (representation === "decimal") return { representation, scale };
  return representation && { representation: representation === "integer" && isLong ? "long" : representation };
}

/** `expected` is the type to try for a variable of which nothing is known. */
function unbox(formula: Formula, variables: Variables, expected?: UnboxedType): Unboxed | undefined {
  if (isTerm(formula)) return read(formula, variables, expected);
  if (formula.kind === "call") return call(formula.name, formula.args, variables);
  if (formula.kind === "unary") {
    const operand = unbox(formula.args[0], variables, formula.operator === "!" ? BOOLEAN : NUMBER);
    if (formula.operator === "-") return operand && arithmetic("-", constant(0n, "integer"), operand);
    return operand?.type.representation === "boolean" ? negated(operand) : undefined;
  }
  if (formula.kind !== "binary") return undefined;
  const { operator, args } = formula;
  if (operator === "&&" || operator === "||") {
    const [left, right] = args.map((argument) => unbox(argument, variables, BOOLEAN));
    const decided = constant(operator === "||", "boolean");
    return operator === "&&" ? choose(left, right, decided) : choose(left, decided, right);
  }
  if ((operator === "==" || operator === "!=") && hasId(args[0], variables) && hasId(args[1], variables)) {
    const same: Unboxed = { kind: "same", type: BOOLEAN, terms: [args[0], args[1]] };
    return operator === "==" ? same : negated(same);
  }
  const [left, right] = operands(args, variables);
  if (!left || !right) return undefined;
  if (COMPARISONS.has(operator)) return compare(operator as Comparison, left, right);
  if (operator === "+" && [left, right].some(({ type }) => type.representation === "string"))
    return joined([left, right]);
  return operator === "+" || operator === "-" || operator === "*" || operator === "/"
    ? arithmetic(operator, left, right)
    : undefined;
}

function hasId(formula: Formula, variables: Variables): formula is Term {
  return formula.kind === "constant" || (formula.kind === "variable" && !variables.computed(formula.name));
}

function read(term: Term, variables: Variables, expected?: UnboxedType): Unboxed | undefined {
  const computed = term.kind === "variable" ? variables.computed(term.name)?.type : undefined;
  const known = computed ?? typeOfProfile(profileOfFormula(term, variables));
  const type = known ?? (term.kind === "variable" ? expected : undefined);
  return type && { kind: "read", type, term };
}

function constant(value: bigint | boolean, representation: Representation): Unboxed {
  return { kind: "read", type: { representation }, term: { kind: "constant", value } };
}

/** An operand of unknown type is taken to be like the other, and a double literal beside a decimal is a decimal. */
function operands(args: readonly [Formula, Formula], variables: Variables): (Unboxed | undefined)[] {
  const known = args.map((argument) => unbox(argument, variables));
  return args.map((argument, at) => {
    const other = known[1 - at]?.type;
    if (other?.representation === "decimal" && argument.kind === "constant" && argument.decimal)
      return read({ kind: "constant", value: argument.decimal }, variables);
    if (known[at] || !isTerm(argument)) return known[at];
    return read(argument, variables, !other || ["integer", "double"].includes(other.representation) ? NUMBER : other);
  });
}

function negated(operand: Unboxed): Unboxed {
  return { kind: "not", type: BOOLEAN, args: [operand] };
}

function choose(test?: Unboxed, passed?: Unboxed, failed?: Unboxed): Unboxed | undefined {
  if (test?.type.representation !== "boolean" || !passed || !failed) return undefined;
  const kinds = new Set([passed, failed].map(({ type }) => type.representation));
  if (kinds.size > 1 && ![...kinds].every((kind) => ["integer", "double", "number"].includes(kind))) return undefined;
  const type = kinds.size > 1 ? NUMBER : (commonType(passed.type, failed.type) as UnboxedType);
  return { kind: "choose", type, args: [test, converted(passed, type), converted(failed, type)] };
}

function compare(operator: Comparison, left: Unboxed, right: Unboxed): Unboxed | undefined {
  const type = commonType(left.type, right.type);
  // As doubles, a decimal or a long integer would lose the digits that an exact comparison needs.
  const isRounded = (side: Unboxed): boolean => ["decimal", "long"].includes(side.type.representation);
  if (!type || (type.representation === "double" && [left, right].some(isRounded))) return undefined;
  return { kind: "compare", type: BOOLEAN, operator, args: [converted(left, type), converted(right, type)] };
}

function arithmetic(operator: "+" | "-" | "*" | "/", left: Unboxed, right: Unboxed): Unboxed | undefined {
  const type = commonType(left.type, right.type);
  if (!type || !NUMERIC.has(type.representation)) return undefined;
  if (type.representation !== "decimal" || operator === "+" || operator === "-")
    return { kind: "arithmetic", type, operator, args: [converted(left, type), converted(right, type)] };
  const scale = (left.type.scale ?? 0) + (right.type.scale ?? 0);
  if (operator === "/" || scale >= EXACT_POWERS_OF_TEN.length) return undefined;
  const factor = (side: Unboxed): Unboxed => converted(side, { ...type, scale: side.type.scale ?? 0 });
  return { kind: "arithmetic", type: { ...type, scale }, operator, args: [factor(left), factor(right)] };
}

function commonType(a: UnboxedType, b: UnboxedType): UnboxedType | undefined {
  const kinds = [a.representation, b.representation];
  if (kinds[0] === kinds[1]) return (a.scale ?? 0) >= (b.scale ?? 0) ? a : b;
  if (!kinds.every((kind) => NUMERIC.has(kind))) return undefined;
  if (kinds.includes("double")) return { representation: "double" };
  if (!kinds.includes("integer")) return undefined;
  return a.representation === "integer" ? b : a;
}

function converted(operand: Unboxed, type: UnboxedType): Unboxed {
  const isSame = operand.type.representation === type.representation && operand.type.scale === type.scale;
  return isSame ? operand : { kind: "convert", type, args: [operand] };
}

function call(name: string, args: readonly Formula[], variables: Variables): Unboxed | undefined {
  if (variables.ownFunctions.has(name)) return undefined;
  if ((name === "is_null" || name === "is_not_null") && hasId(args[0], variables)) {
    const isNull: Unboxed = { kind: "isNull", type: BOOLEAN, term: args[0] };
    return name === "is_null" ? isNull : negated(isNull);
  }
  if (name === "if") {
    const [test, passed, failed] = args.map((argument, at) => unbox(argument, variables, at === 0 ? BOOLEAN : NUMBER));
    return choose(test, passed, failed);
  }
  const overloads = UNBOXED_FUNCTIONS.get(name);
  if (!overloads) return undefined;
  const typed = args.map((argument, at) =>
    unbox(argument, variables, { representation: overloads[0].takes[at] ?? "string" }),
  );
  if (!typed.every((argument) => argument !== undefined)) return undefined;
  return name === "concat" ? joined(typed) : applied(name, typed);
}

function applied(name: string, args: readonly Unboxed[]): Unboxed | undefined {
  const overloads = UNBOXED_FUNCTIONS.get(name) ?? [];
  // Where integers have an overload of their own, the kind of an argument decides that of the result.
  const isWidened = (given: Representation, taken: Representation): boolean =>
    overloads.length === 1 && taken === "double" && (given === "integer" || given === "number");
  const overload = overloads.findIndex(
    ({ takes }) =>
      takes.length === args.length &&
      args.every(
        ({ type: { representation } }, at) => representation === takes[at] || isWidened(representation, takes[at]),
      ),
  );
  if (overload < 0) return undefined;
  const { takes, gives } = overloads[overload];
  const taken = args.map((argument, at) => converted(argument, { representation: takes[at] }));
  return { kind: "call", type: { representation: gives }, name, overload, args: taken };
}

function joined(parts: readonly Unboxed[]): Unboxed | undefined {
  const texts = parts.map((part) =>
    part.type.representation === STRING.representation ? part : applied("as_string", [part]),
  );
  return texts.reduce((all, text) => all && text && applied("concat", [all, text]));
}
