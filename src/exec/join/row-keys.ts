import type { Formula } from "../../analysis/rules.js";
import type { Range } from "../../ir/operators.js";
import { describeAtom, describeFormula } from "../../plan/describe.js";
import { nameOf } from "../../plan/terms.js";
import { FAILED } from "../../store/ids.js";
import { OrderedIndex, type RowKeys } from "../../store/internal/ordered-index.js";
import type { Rows } from "../../store/rows.js";
import type { StoredScope } from "../scope.js";
import { Evaluator } from "./evaluator.js";

/** A row's id for a formula of its columns, or `FAILED`. */
type KeyReader = (row: number) => number;

/** The index that a range searches. Ranges with the same keys and filters share one. */
export function orderedIndexFor(range: Range, scope: StoredScope): OrderedIndex {
  const { atom, keyColumns, equalities, order, second, filters } = range;
  const relation = scope.relation(atom.predicate);
  const describe = (formula: Formula | undefined): unknown => {
    if (formula?.kind === "variable") return columnOf(range, formula.name);
    return formula && [describeAtom(atom), describeFormula(formula)];
  };
  const parts = [equalities.map(({ key }) => key), [order?.key, second?.key], filters].map((some) =>
    some.map(describe),
  );
  const name = JSON.stringify([keyColumns, parts]);
  const known = relation.orderedIndexes.get(name);
  // A function of a null is a null, which means something only among the nulls of its own run.
  if (known && (known.rowKeys as ComputedKeys).scope.nulls === scope.nulls) return known;
  const index = new OrderedIndex(relation, new ComputedKeys(range, relation, scope), scope.dictionary);
  relation.orderedIndexes.set(name, index);
  return index;
}

function columnOf({ atom }: Range, variable: string): number {
  return atom.terms.findIndex((term) => nameOf(term) === variable);
}

class ComputedKeys implements RowKeys {
  readonly width: number;
  readonly hasSecond: boolean;
  hasFailed: boolean = false;
  private readonly readers: readonly KeyReader[];
  private readonly filters: readonly ((row: number) => number)[];

  constructor(
    private readonly range: Range,
    private readonly rows: Rows,
    readonly scope: StoredScope,
  ) {
    const { keyColumns, equalities, order, second, filters } = range;
    const computed = equalities.length > 0 ? equalities.map(({ key }) => key) : [undefined];
    this.width = keyColumns.length + computed.length;
    this.hasSecond = second !== undefined;
    const others = [...computed, order?.key, second?.key].map((formula) => this.readerOf(formula));
    this.readers = [...keyColumns.map((column) => this.columnReader(column)), ...others];
    this.filters = filters.map((formula) => this.evaluating(formula, (evaluator) => evaluator.test()));
  }

  /** A row for which an expression fails goes to a group of its own. */
  write(row: number, keys: Int32Array): boolean {
    let hasFailed = false;
    for (const filter of this.filters) {
      const outcome = filter(row);
      if (outcome === 0) return false;
      hasFailed ||= outcome < 0;
    }
    for (let at = 0; at < keys.length; at++) {
      keys[at] = this.readers[at](row);
      hasFailed ||= keys[at] === FAILED;
    }
    if (hasFailed) keys.fill(FAILED, this.range.keyColumns.length, this.width).fill(0, this.width);
    this.hasFailed ||= hasFailed;
    return true;
  }

  private columnReader(column: number): KeyReader {
    const { rows } = this;
    return (row) => rows.data[row * rows.arity + column];
  }

  private readerOf(formula: Formula | undefined): KeyReader {
    if (!formula) return () => 0;
    if (formula.kind === "variable") return this.columnReader(columnOf(this.range, formula.name));
    return this.evaluating(formula, (evaluator) => {
      const value = evaluator.value();
      return value === undefined ? FAILED : this.scope.dictionary.encode(value);
    });
  }

  private evaluating(formula: Formula, evaluate: (evaluator: Evaluator) => number): (row: number) => number {
    const { rows, scope } = this;
    const evaluator = new Evaluator(formula, scope);
    const columns = evaluator.variables.map((name) => columnOf(this.range, name));
    return (row) => {
      for (let at = 0; at < columns.length; at++)
        evaluator.args[at] = scope.dictionary.decode(rows.data[row * rows.arity + columns[at]]);
      return evaluate(evaluator);
    };
  }
}
