import type { Carrier } from "../../plan/carrier.js";
import { variable, variablesIn } from "../../plan/terms.js";
import { PackedIds } from "../storage/packed.js";
import type { Ending } from "./loops.js";
import type { Source } from "./source.js";

/** The variables of a driver that stands for a carrier's atom: its key, and where that key's values are packed. */
export function packedDriver({ key }: Carrier): string[] {
  return [key, "packed#start", "packed#end"];
}

/** Adds the values that drive the join, which the caller has packed. */
export function drivenUnion(carrier: Carrier, packed: PackedIds): Ending {
  const [, start, end] = packedDriver(carrier);
  return {
    reads: [start, end, ...variablesIn([carrier.head.terms[0]])],
    countsMatches: false,
    emit: (source) => emitUnion(source, carrier, packed, source.variable(start), source.variable(end)),
  };
}

/** Adds the values that the carrier's atom has for its key. */
export function lookedUpUnion(carrier: Carrier): Ending {
  const packed = new PackedIds();
  const emit = (source: Source): void => {
    const pairs = source.once(`${source.operand(source.scope.relation(carrier.atom.predicate))}.pairs()`);
    const packing = `${pairs}.pack(${source.variable(carrier.key)}, ${source.operand(packed)})`;
    const end = source.remembered([variable(carrier.key)], (name) => `${name} = ${packing};`);
    source.add(`if (${end} > 0)`);
    emitUnion(source, carrier, packed, "0", end);
  };
  return { reads: [carrier.key, ...variablesIn([carrier.head.terms[0]])], countsMatches: false, emit };
}

function emitUnion(source: Source, { head }: Carrier, packed: PackedIds, start: string, end: string): void {
  const relation = source.operand(source.scope.relation(head.predicate));
  source.add(
    `${relation}.insertPacked(${source.term(head.terms[0])}, ${source.operand(packed)}.words, ${start}, ${end});`,
  );
}
