// The ids of strings, and of the numbers that no double holds exactly.
import { isLongText, TextMap } from "../../core/text-map.js";
import { NONE } from "../ids.js";

// V8 refuses to grow a Map past 2^24 entries.
const MAP_CAPACITY = 2 ** 24 - 1;

export class KeyIds<Key extends string | bigint> {
  private newest: Map<Key, number> = new Map();
  private readonly full: Map<Key, number>[] = [];
  private readonly longStrings: TextMap<number> = new TextMap();

  /** The key's id, or `NONE`. */
  find(key: Key): number {
    if (isLong(key)) return this.longStrings.get(key) ?? NONE;
    let id = this.newest.get(key);
    for (let at = 0; id === undefined && at < this.full.length; at++) id = this.full[at].get(key);
    return id ?? NONE;
  }

  /** For a key that has no id yet. Gives `id`. */
  add(key: Key, id: number): number {
    if (this.newest.size === MAP_CAPACITY) {
      this.full.push(this.newest);
      this.newest = new Map();
    }
    if (isLong(key)) this.longStrings.set(key, id);
    else this.newest.set(key, id);
    return id;
  }
}

function isLong(key: string | bigint): key is string {
  return typeof key === "string" && isLongText(key);
}
