import { append } from "./lists.js";

// V8 hashes a longer string by its length alone, so a Map of many such keys is searched from end to end.
const MAX_HASHED_LENGTH = 16_383;

/** Stands in a Map for a long text. */
interface LongKey {
  readonly text: string;
}

/** A Map whose keys may be texts of any length. */
export class TextMap<Item> {
  private readonly items: Map<string | LongKey, Item> = new Map();
  /** By a hash of all their characters. */
  private readonly longKeys: Map<number, LongKey[]> = new Map();

  get size(): number {
    return this.items.size;
  }

  get(text: string): Item | undefined {
    return this.items.get(this.keyOf(text, false));
  }

  has(text: string): boolean {
    return this.items.has(this.keyOf(text, false));
  }

  set(text: string, item: Item): this {
    this.items.set(this.keyOf(text, true), item);
    return this;
  }

  delete(text: string): boolean {
    return this.items.delete(this.keyOf(text, false));
  }

  values(): IterableIterator<Item> {
    return this.items.values();
  }

  private keyOf(text: string, adds: boolean): string | LongKey {
    if (!isLongText(text)) return text;
    const hash = hashOfText(text);
    const known = this.longKeys.get(hash)?.find((key) => key.text === text);
    if (known) return known;
    const key = { text };
    if (adds) append(this.longKeys, hash, key);
    return key;
  }
}

export function isLongText(text: string): boolean {
  return text.length > MAX_HASHED_LENGTH;
}

/** FNV-1a over UTF-16 units. */
function hashOfText(text: string): number {
  let hash = 0x811c9dc5 | 0;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return hash;
}
