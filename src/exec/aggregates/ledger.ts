import { formatValue } from "../../core/literal.js";
import type { Value } from "../../core/value.js";
import { type AggregateDefinition, EvaluationFault } from "../../functions/definition.js";
import type { Dictionary } from "../../store/dictionary.js";
import { isNullId } from "../../store/ids.js";
import { EMPTY, grown } from "../../store/memory.js";
import { TupleTable } from "../../store/tuple-table.js";
import { orderIds, type Totals } from "./totals.js";

/** What each contributor has given to each group, so that it counts once and with its best value. */
export class ContributionLedger {
  /** The group's number, then the contributor. */
  readonly entries: TupleTable;
  private given: Int32Array = EMPTY;

  constructor(
    width: number,
    private readonly totals: Totals,
    private readonly definition: AggregateDefinition,
    private readonly dictionary: Dictionary,
  ) {
    this.entries = new TupleTable(width + 1);
  }

  /** Takes a value from the contributor in `entries.key`, and says whether the total may have changed. */
  offer(group: number, value: number, recursive: boolean): boolean {
    const { definition, dictionary, entries } = this;
    if (definition.skipsNulls && isNullId(value)) return false;
    if (recursive && definition.opposes?.(dictionary.decode(value)))
      throw wrongWay(definition, dictionary.decode(value));
    entries.key[0] = group;
    const known = entries.count;
    const entry = entries.intern();
    if (entry === known) {
      if (entry >= this.given.length) this.given = grown(this.given, entry + 1);
      this.given[entry] = value;
      return this.totals.add(group, value);
    }
    const previous = this.given[entry];
    if (previous === value) return false;
    const order = orderIds(dictionary, value, previous);
    if (definition.keeps === "least" ? order >= 0 : order <= 0) return false;
    this.given[entry] = value;
    this.totals.replace(group, previous, value);
    return true;
  }
}

export function wrongWay({ name, direction }: AggregateDefinition, value: Value): EvaluationFault {
  const given = formatValue(value);
  const only = direction === "up" ? "grow" : "shrink";
  return new EvaluationFault(`${name} may only ${only} inside a recursion, and ${given} would move it the other way`);
}
