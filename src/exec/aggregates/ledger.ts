import { formatValue } from "../../core/literal.js";
import type { Value } from "../../core/value.js";
import { type AggregateDefinition, EvaluationFault } from "../../functions/definition.js";
import type { Dictionary } from "../../store/dictionary.js";
import { isNullId, NONE } from "../../store/ids.js";
import { EMPTY, grown, grownDoubles } from "../../store/memory.js";
import { TupleTable } from "../../store/tuple-table.js";
import { Sums } from "./sums.js";
import { orderIds, type Totals } from "./totals.js";

/** In place of an id, for a double that is kept as it is. */
const UNBOXED = NONE;

/** What each contributor has given to each group, so that it counts once and with its best value. */
export class ContributionLedger {
  /** The group's number, then the contributor. */
  readonly entries: TupleTable;
  private given: Int32Array = EMPTY;
  private doubles: Float64Array = new Float64Array(0);
  private readonly sums: Sums | undefined;

  constructor(
    width: number,
    private readonly totals: Totals,
    private readonly definition: AggregateDefinition,
    private readonly dictionary: Dictionary,
  ) {
    this.entries = new TupleTable(width + 1);
    this.sums = totals instanceof Sums ? totals : undefined;
  }

  /** Takes a value from the contributor in `entries.key`, and says whether the total may have changed. */
  offer(group: number, value: number, recursive: boolean): boolean {
    const { definition, dictionary, entries } = this;
    if (this.sums && dictionary.isDouble(value)) return this.offerDouble(group, dictionary.doubleOf(value), recursive);
    if (definition.skipsNulls && isNullId(value)) return false;
    if (recursive && definition.opposes?.(dictionary.decode(value)))
      throw wrongWay(definition, dictionary.decode(value));
    const known = entries.count;
    const entry = this.entryIn(group);
    if (entry !== known) return this.improve(group, entry, value);
    this.given[entry] = value;
    return this.totals.add(group, value);
  }

  /** The same for a double. A sum takes it without an id, since a recursion gives it millions that nothing else needs. */
  offerDouble(group: number, double: number, recursive: boolean): boolean {
    const { sums, dictionary } = this;
    if (!sums) return this.offer(group, dictionary.encodeDouble(double), recursive);
    if (recursive && double < 0) throw wrongWay(this.definition, double);
    const known = this.entries.count;
    const entry = this.entryIn(group);
    if (entry === known) sums.addDouble(group, double);
    else if (this.given[entry] !== UNBOXED) return this.improve(group, entry, dictionary.encodeDouble(double));
    else if (double > this.doubles[entry]) sums.replaceDouble(group, this.doubles[entry], double);
    else return false;
    this.keepDouble(entry, double);
    return true;
  }

  private entryIn(group: number): number {
    this.entries.key[0] = group;
    const entry = this.entries.intern();
    if (entry >= this.given.length) this.given = grown(this.given, entry + 1);
    return entry;
  }

  private improve(group: number, entry: number, value: number): boolean {
    const { dictionary } = this;
    const previous = this.given[entry] === UNBOXED ? dictionary.encodeDouble(this.doubles[entry]) : this.given[entry];
    if (previous === value) return false;
    const order = orderIds(dictionary, value, previous);
    if (this.definition.keeps === "least" ? order >= 0 : order <= 0) return false;
    if (this.sums && dictionary.isDouble(value)) this.keepDouble(entry, dictionary.doubleOf(value));
    else this.given[entry] = value;
    this.totals.replace(group, previous, value);
    return true;
  }

  private keepDouble(entry: number, double: number): void {
    if (entry >= this.doubles.length) this.doubles = grownDoubles(this.doubles, entry + 1);
    this.given[entry] = UNBOXED;
    this.doubles[entry] = double;
  }
}

export function wrongWay({ name, direction }: AggregateDefinition, value: Value): EvaluationFault {
  const given = formatValue(value);
  const only = direction === "up" ? "grow" : "shrink";
  return new EvaluationFault(`${name} may only ${only} inside a recursion, and ${given} would move it the other way`);
}
