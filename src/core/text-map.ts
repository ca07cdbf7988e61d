// V8 hashes a longer string by its length alone, so a Map of many such keys is searched from end to end.
const MAX_HASHED_LENGTH = 16_383;

/** Stands in a Map for a long text: the end of a path, in a tree whose edges are pieces that V8 hashes whole. */
class LongKey {
  next: Map<string, LongKey> | undefined;
}

/** A Map whose keys may be texts of any length. */
export class TextMap<Item> {
  private readonly items: Map<string | LongKey, Item> = new Map();
  private readonly root: LongKey = new LongKey();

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
    let key = this.root;
    for (let start = 0; start < text.length; start += MAX_HASHED_LENGTH) {
      const piece = text.slice(start, start + MAX_HASHED_LENGTH);
      let next = key.next?.get(piece);
      if (!next) {
        next = new LongKey();
        if (!adds) return next;
        key.next = (key.next ?? new Map()).set(piece, next);
      }
      key = next;
    }
    return key;
  }
}

export function isLongText(text: string): boolean {
  return text.length > MAX_HASHED_LENGTH;
}
