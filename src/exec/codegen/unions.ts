import type { Carrier } from "../../plan/carrier.js";
import { variable, variablesIn } from "../../plan/terms.js";
import type { PackedIds } from "../../store/packed.js";
import type { Ending } from "./loops.js";
import type { Source } from "./source.js";

/** The variables of a driver that stands for a carrier's atom: its key, and where that key's values are packed. */
export function packedDriver({ key }: Carrier): string[] {
  return [key, "packed#start", "packed#end"];
}

/** Adds the values that drive the join, which the caller has packed. */
export function drivenUnion(carrier: Carrier, packed: PackedIds): Ending {
  const [, start, end] = packedDriver(carrier);
  const emit = (source: Source): void => {
    const run = `${source.operand(packed)}.words, ${source.variable(start)}, ${source.variable(end)}`;
    source.add(`${target(source, carrier)}.insertPacked(${source.term(carrier.head.terms[0])}, ${run});`);
  };
  return { reads: [start, end, ...variablesIn([carrier.head.terms[0]])], countsMatches: false, emit };
}

/** Adds the values that the carrier's atom has for its key. */
export function lookedUpUnion(carrier: Carrier): Ending {
  const { atom, key, head } = carrier;
  const emit = (source: Source): void => {
    const pairs = source.once(`${source.operand(source.scope.relation(atom.predicate))}.pairs()`);
    const set = source.remembered([variable(key)], (name) => `${name} = ${pairs}.find(${source.variable(key)});`);
    source.add(
      `if (${set} >= 0) ${target(source, carrier)}.insertSet(${source.term(head.terms[0])}, ${pairs}, ${set});`,
    );
  };
  return { reads: [key, ...variablesIn([head.terms[0]])], countsMatches: false, emit };
}

function target(source: Source, { head }: Carrier): string {
  return source.operand(source.scope.relation(head.predicate));
}
