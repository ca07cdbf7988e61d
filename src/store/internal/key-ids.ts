// The ids of strings, and of the numbers that no double holds exactly.
import { append } from "../../core/lists.js";
import { NONE } from "../ids.js";

// V8 refuses to grow a Map past 2^24 entries.
const MAP_CAPACITY = 2 ** 24 - 1;
// V8 hashes a longer string by its length alone.
const MAX_HASHED_LENGTH = 16_383;

export class KeyIds<Key extends string | bigint> {
  private newest: Map<Key, number> = new Map();
  private readonly full: Map<Key, number>[] = [];
  /** By a hash of all their characters. */
  private readonly longStrings: Map<number, { readonly key: Key; readonly id: number }[]> = new Map();

  /** The key's id, or `NONE`. */
  find(key: Key): number {
    if (isLong(key)) return this.longStrings.get(hashOfText(key))?.find((entry) => entry.key === key)?.id ?? NONE;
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
    if (isLong(key)) append(this.longStrings, hashOfText(key), { key, id });
    else this.newest.set(key, id);
    return id;
  }
}

function isLong(key: string | bigint): key is string {
  return typeof key === "string" && key.length > MAX_HASHED_LENGTH;
}

/** FNV-1a over UTF-16 units. */
function hashOfText(text: string): number {
  let hash = 0x811c9dc5 | 0;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return hash;
}
