// A quick test that spares most large programs the inference of types. It puts columns and variables that pass values
// to each other into one class, by union-find, and looks for a class that gets values of two types.
import { ANY, NOTHING, type Type, typeOfValue } from "../../core/types.js";
import type { Draft } from "../draft.js";
import type { Atom, Formula } from "../rules.js";
import type { ColumnTypes } from "../types/inference.js";
import { typesOfFacts } from "../types/program.js";

interface TypeClass {
  parent: TypeClass | undefined;
  type: Type;
}

/** Those whose result has the type of their operands, if these have one type. */
const KEEPING_TYPE: ReadonlySet<string> = new Set(["+", "-", "*", "/", "msum", "mprod", "mmin", "mmax"]);
const NO_MATCHING: ReadonlySet<string> = new Set(["<", "<=", ">", ">=", "!="]);

/** False only if no constant, join or test can bring together two types. `read` has the types of the inputs. */
export function mayMixTypes({ facts, rules }: Draft, read: ColumnTypes): boolean {
  const columns = new Map<string, TypeClass[]>();
  const variables = new Map<string, TypeClass>();
  let isMixed = false;
  const unite = (a: TypeClass, b: TypeClass): TypeClass => {
    const [root, other] = [rootOf(a), rootOf(b)];
    isMixed ||= root.type !== other.type && root.type !== NOTHING && other.type !== NOTHING;
    root.type |= other.type;
    if (root !== other) other.parent = root;
    return root;
  };
  const addRow = (predicate: string, row: readonly TypeClass[]): void => {
    const known = columns.get(predicate);
    if (known) for (let at = 0; at < row.length && at < known.length; at++) unite(known[at], row[at]);
    else columns.set(predicate, [...row]);
  };
  const classOf = (formula: Formula): TypeClass => {
    if (formula.kind === "constant") return newClass(typeOfValue(formula.value));
    if (formula.kind === "variable") {
      const known = variables.get(formula.name) ?? newClass(NOTHING);
      variables.set(formula.name, known);
      return known;
    }
    const operator = formula.kind === "binary" ? formula.operator : "";
    isMixed ||= !KEEPING_TYPE.has(operator) && operator !== "==" && formula.kind !== "skolem";
    return formula.kind === "binary" ? formula.args.map(classOf).reduce(unite) : newClass(NOTHING);
  };
  const addAtom = ({ predicate, terms }: Atom): void => addRow(predicate, terms.map(classOf));

  for (const [predicate, types] of read)
    addRow(
      predicate,
      types.map((type) => newClass(type === ANY ? NOTHING : type)),
    );
  for (const block of facts) addRow(block.predicate, typesOfFacts(block).map(newClass));
  for (const { head, body } of rules) {
    variables.clear();
    for (const literal of body) {
      if ("terms" in literal) addAtom(literal);
      else if (literal.kind === "condition") {
        if (literal.test.kind !== "binary" || !NO_MATCHING.has(literal.test.operator)) classOf(literal.test);
      } else if (literal.kind !== "dom") {
        const source =
          literal.kind === "aggregate" ? KEEPING_TYPE.has(literal.aggregate) && literal.argument : literal.formula;
        if (!source || literal.kind === "explode") return true;
        unite(classOf({ kind: "variable", name: literal.variable }), classOf(source));
      }
    }
    if (head.kind === "atoms") head.atoms.forEach(addAtom);
    if (isMixed || head.kind === "equality") return true;
  }
  return false;
}

function newClass(type: Type): TypeClass {
  return { parent: undefined, type };
}

function rootOf(member: TypeClass): TypeClass {
  let root = member;
  for (; root.parent; root = root.parent) root.parent = root.parent.parent ?? root.parent;
  return root;
}
