import type { DecimalValue } from "../core/decimal.js";
import { ExitCode, failure } from "../core/diagnostic.js";
import { compareNumbers, doubleOf, equalDecimal, holdsNull, isNumeric, listOf, type Value } from "../core/value.js";
import { DoubleIds } from "./double-ids.js";
import { FALSE_ID, FIRST_INTERNED, FIRST_NULL, isNullId, isSmallInteger, MIN_SMALL, NONE, TRUE_ID } from "./ids.js";

// V8 refuses to grow a Map past 2^24 entries.
const MAP_CAPACITY = 2 ** 24 - 1;

class IdMap<Key> {
  private newest = new Map<Key, number>();
  private readonly full: Map<Key, number>[] = [];

  get(key: Key): number | undefined {
    let id = this.newest.get(key);
    for (let at = 0; id === undefined && at < this.full.length; at++) id = this.full[at].get(key);
    return id;
  }

  set(key: Key, id: number): number {
    if (this.newest.size === MAP_CAPACITY) {
      this.full.push(this.newest);
      this.newest = new Map();
    }
    this.newest.set(key, id);
    return id;
  }
}

/** List `k` holds the ids from `items[starts[k]]` up to `items[starts[k + 1]]`. */
interface IdLists {
  readonly starts: Int32Array;
  readonly items: Int32Array;
}

function decimalKey({ units, scale }: DecimalValue): string {
  return `${units}/${scale}`;
}

/** Turns values into ids and back. */
export class Dictionary {
  nullCount: number = 0;
  /** Whether two ids may stand for equal numbers, as with 1, 1.0 and 1m. While none do, `==` is equality of ids. */
  hasTwins: boolean = false;
  /** Whether some collection has a null inside it. */
  hasNestedNulls: boolean = false;

  private readonly strings = new IdMap<string>();
  private readonly doubles = new DoubleIds();
  private readonly wideIntegers = new IdMap<number | bigint>();
  private readonly decimals = new IdMap<string>();
  private readonly dates = new IdMap<number>();
  private readonly collections = new IdMap<string>();
  private readonly interned: Value[] = [false, true];
  private hasCollections: boolean = false;
  /** Lists that have their ids, from `first` on, and leave a gap in `interned` until somebody looks at one. */
  private unbuilt: (IdLists & { readonly first: number }) | undefined;

  /** The interned values, from the id `FIRST_INTERNED` on. */
  get values(): Value[] {
    this.buildLists();
    return this.interned;
  }

  encode(value: Value): number {
    switch (typeof value) {
      case "string":
        return this.encodeString(value);
      case "bigint":
        return this.encodeBigInteger(value);
      case "number":
        return this.encodeDouble(value);
      case "boolean":
        return value ? TRUE_ID : FALSE_ID;
    }
    if (value.kind === "null") return FIRST_NULL + value.label;
    if (value.kind === "decimal") return this.encodeDecimal(value);
    if (value.kind === "date") return this.dates.get(value.ms) ?? this.dates.set(value.ms, this.append(value));
    const parts = value.kind === "struct" ? [...value.keys, ...value.items] : value.items;
    this.buildLists();
    this.hasCollections = true;
    const key = `${value.kind}${parts.map((part) => this.encode(part))}`;
    const known = this.collections.get(key);
    if (known !== undefined) return known;
    this.hasNestedNulls ||= holdsNull(value);
    return this.collections.set(key, this.append(value));
  }

  /** The ids of many lists, no two of them equal. If they are the first collections, none is built before it is used. */
  encodeLists(lists: IdLists): Int32Array {
    const ids = new Int32Array(lists.starts.length - 1);
    if (this.hasCollections) return ids.map((_, at) => this.encode(this.listAt(lists, at)));
    const first = FIRST_INTERNED + this.interned.length;
    this.interned.length += ids.length;
    this.unbuilt = { ...lists, first };
    this.hasCollections = true;
    this.hasNestedNulls ||= lists.items.some(isNullId);
    return ids.map((_, at) => first + at);
  }

  encodeString(text: string): number {
    return this.strings.get(text) ?? this.strings.set(text, this.append(text));
  }

  /** The id of a string that is already here, or `NONE`. */
  findString(text: string): number {
    return this.strings.get(text) ?? NONE;
  }

  /** Encodes a safe JavaScript integer as an integer, not as a double. */
  encodeInteger(integer: number): number {
    if (isSmallInteger(integer)) return integer | 0;
    return this.wideIntegers.get(integer) ?? this.wideIntegers.set(integer, this.append(BigInt(integer)));
  }

  encodeDouble(double: number): number {
    const known = this.doubles.find(double);
    if (known !== NONE) return known;
    this.hasTwins ||= Number.isInteger(double);
    // Adding zero turns -0.0 into 0.0.
    return this.doubles.add(double, this.append(double + 0));
  }

  /** Makes `count` new nulls with consecutive ids, and gives the first. */
  freshNull(count: number = 1): number {
    const first = FIRST_NULL + this.nullCount;
    this.nullCount += count;
    if (first + count > MIN_SMALL) throw failure(ExitCode.limit, "too-many-nulls", "the run made over a billion nulls");
    return first;
  }

  decode(id: number): Value {
    if (id >= FIRST_INTERNED) return this.interned[id - FIRST_INTERNED] ?? this.values[id - FIRST_INTERNED];
    return id >= MIN_SMALL ? BigInt(id) : { kind: "null", label: id - FIRST_NULL };
  }

  /** The value of an integer or double that a JavaScript number holds exactly, and NaN for any other id. */
  numberOf(id: number): number {
    if (id < FIRST_INTERNED) return id >= MIN_SMALL ? id : Number.NaN;
    const value = this.interned[id - FIRST_INTERNED];
    if (typeof value === "number") return value;
    return typeof value === "bigint" && Number.isSafeInteger(Number(value)) ? Number(value) : Number.NaN;
  }

  isDouble(id: number): boolean {
    return id >= FIRST_INTERNED && typeof this.interned[id - FIRST_INTERNED] === "number";
  }

  /** Steps through the ids of the numbers that equal `first`, starting from that one. `NONE` follows the last. */
  nextTwin(id: number, first: number): number {
    if (!this.hasTwins) return NONE;
    const twins = this.twinsOf(first);
    return twins[id === first ? 0 : twins.indexOf(id) + 1] ?? NONE;
  }

  /** Whether two different ids stand for equal numbers. */
  areTwins(a: number, b: number): boolean {
    const difference = this.numberOf(a) - this.numberOf(b);
    if (!Number.isNaN(difference)) return difference === 0;
    const [x, y] = [this.decode(a), this.decode(b)];
    return isNumeric(x) && isNumeric(y) && compareNumbers(x, y) === 0;
  }

  /** The numbers of other kinds that equal this one and that a fact can hold. */
  private twinsOf(id: number): number[] {
    const value = this.decode(id);
    if (!isNumeric(value)) return [];
    const [decimal, double] = [equalDecimal(value), doubleOf(value)];
    return [
      decimal.scale === 0 ? this.findInteger(decimal.units) : NONE,
      compareNumbers(double, value) === 0 ? this.doubles.find(double) : NONE,
      this.decimals.get(decimalKey(decimal)) ?? NONE,
    ].filter((twin) => twin !== NONE && twin !== id);
  }

  private encodeDecimal(decimal: DecimalValue): number {
    this.hasTwins = true;
    const key = decimalKey(decimal);
    return this.decimals.get(key) ?? this.decimals.set(key, this.append(decimal));
  }

  private findInteger(integer: bigint): number {
    const near = Number(integer);
    if (isSmallInteger(near)) return near | 0;
    return this.wideIntegers.get(Number.isSafeInteger(near) ? near : integer) ?? NONE;
  }

  private encodeBigInteger(integer: bigint): number {
    const near = Number(integer);
    if (Number.isSafeInteger(near)) return this.encodeInteger(near);
    return this.wideIntegers.get(integer) ?? this.wideIntegers.set(integer, this.append(integer));
  }

  private buildLists(): void {
    const lists = this.unbuilt;
    if (!lists) return;
    this.unbuilt = undefined;
    const { starts, items, first } = lists;
    for (let at = 0; at < starts.length - 1; at++) {
      this.interned[first + at - FIRST_INTERNED] = this.listAt(lists, at);
      this.collections.set(`list${items.subarray(starts[at], starts[at + 1])}`, first + at);
    }
  }

  private listAt({ starts, items }: IdLists, at: number): Value {
    const values: Value[] = [];
    for (let item = starts[at]; item < starts[at + 1]; item++) values.push(this.decode(items[item]));
    return listOf(values);
  }

  private append(value: Value): number {
    return FIRST_INTERNED + this.interned.push(value) - 1;
  }
}
