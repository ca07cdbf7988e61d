import { Dictionary } from "../../store/dictionary.js";
import { FIRST_INTERNED } from "../../store/ids.js";
import type { StoredRelation } from "../../store/internal/stored-relation.js";
import { allocate } from "../../store/memory.js";
import type { Nulls } from "../chase/nulls.js";

/**
 * Leaves in the dictionary only the values that the relations and the nulls hold, under new ids. Rows keep their
 * numbers. Indexes are dropped, since they too remember keys that are gone, so compiled rules must be dropped as well.
 */
export function collectGarbage(relations: readonly StoredRelation[], nulls: Nulls): void {
  const { dictionary } = nulls;
  const kept = new Dictionary();
  const newIds = allocate(dictionary.size);
  const renamed = (id: number): number => {
    if (id < FIRST_INTERNED) return id;
    newIds[id - FIRST_INTERNED] ||= kept.encode(dictionary.decode(id));
    return newIds[id - FIRST_INTERNED];
  };
  for (const relation of new Set([...relations, ...[...nulls.tables.values()].map(({ args }) => args)])) {
    const { data, arity, count } = relation;
    for (let at = 0; at < count * arity; at++) data[at] = renamed(data[at]);
    relation.dropLookups();
  }
  nulls.renameConstants(renamed);
  dictionary.replaceWith(kept);
}
