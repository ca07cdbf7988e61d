import { type DecimalValue, EXACT_POWERS_OF_TEN } from "../core/decimal.js";
import { ExitCode, failure } from "../core/diagnostic.js";
import * as types from "../core/types.js";
import {
  type Composite,
  compareNumbers,
  compareValues,
  dateOf,
  doubleOf,
  equalDecimal,
  isComposite,
  isNumeric,
  type Value,
} from "../core/value.js";
import { FALSE_ID, FIRST_INTERNED, FIRST_NULL, isNullId, isSmallInteger, MIN_SMALL, NONE, TRUE_ID } from "./ids.js";
import { KeyIds } from "./internal/key-ids.js";
import { NumberIds } from "./internal/number-ids.js";
import { SequenceIds } from "./internal/sequence-ids.js";
import { grown } from "./memory.js";

// A tag says what an entry's number is. For the first two, it is a place in `objects`.
const OBJECT = 0;
const STRING = 1;
/** A place in `sequences`. Once the collection is decoded, its note there is a place in `objects`. */
const SEQUENCE = 2;
const INTEGER = 3;
const DOUBLE = 4;
/** Milliseconds. */
const DATE = 5;
/** Plus the scale. The number is the decimal's units. */
const DECIMAL = 6;

const TYPES_BY_TAG = [
  types.NOTHING,
  types.STRING,
  types.NOTHING,
  types.INTEGER,
  types.DOUBLE,
  types.DATE,
  types.DECIMAL,
];
const COMPOSITES = ["list", "set", "struct"] as const;

/** List `k` holds the ids from `items[starts[k]]` up to `items[starts[k + 1]]`. */
interface IdLists {
  readonly starts: Int32Array;
  readonly items: Int32Array;
}

/**
 * Turns values into ids and back. Numbers and dates lie unboxed in one array. A method that reads an id as one kind
 * gives NaN or undefined for any other, and one that finds an id gives `NONE` if the value has none.
 */
export class Dictionary {
  nullCount: number = 0;
  /** The number of interned values. Their ids start at `FIRST_INTERNED`. */
  size: number = 0;
  /** Whether two ids may stand for equal numbers, as with 1, 1.0 and 1m. While none do, `==` is equality of ids. */
  hasTwins: boolean = false;
  /** Whether some collection has a null inside it. */
  hasNestedNulls: boolean = false;

  private tags: Uint8Array = new Uint8Array(0);
  private numbers: Float64Array = new Float64Array(0);
  private readonly objects: Value[] = [];
  private readonly strings: KeyIds<string> = new KeyIds();
  private readonly longIntegers: KeyIds<bigint> = new KeyIds();
  private readonly longDecimals: KeyIds<string> = new KeyIds();
  private readonly sequences: SequenceIds = new SequenceIds();
  /** By tag. */
  private readonly numberIds: (NumberIds | undefined)[] = [];
  private hasUnlisted: boolean = false;
  private hasDecimals: boolean = false;

  constructor() {
    this.appendObject(OBJECT, false);
    this.appendObject(OBJECT, true);
  }

  encode(value: Value): number {
    return this.idOf(value, true);
  }

  find(value: Value): number {
    return this.idOf(value, false);
  }

  encodeString(text: string): number {
    const id = this.strings.find(text);
    return id === NONE ? this.strings.add(text, this.appendObject(STRING, text)) : id;
  }

  findString(text: string): number {
    return this.strings.find(text);
  }

  /** For a safe JavaScript integer. Unless it `adds`, this and the next three only find. */
  encodeInteger(integer: number, adds: boolean = true): number {
    return isSmallInteger(integer) ? integer | 0 : this.idOfNumber(INTEGER, integer, adds);
  }

  encodeDouble(double: number, adds: boolean = true): number {
    this.hasTwins ||= adds && Number.isInteger(double);
    return this.idOfNumber(DOUBLE, double, adds);
  }

  /**
   * An id for a double that is only computed with, and soon outgrown. It is not looked up, which costs far more, so an
   * equal double has another id. No fact may keep it.
   */
  encodeUnlisted(double: number): number {
    this.hasUnlisted = true;
    return this.append(DOUBLE, double);
  }

  /** The value at each place, or `false` where its id is an unlisted one. */
  listedValues(): Value[] {
    return Array.from({ length: this.size }, (_, place) => {
      const value = this.decode(FIRST_INTERNED + place);
      return this.hasUnlisted && this.find(value) !== FIRST_INTERNED + place ? false : value;
    });
  }

  encodeDate(ms: number, adds: boolean = true): number {
    return this.idOfNumber(DATE, ms, adds);
  }

  /** The decimal `units / 10^scale`, for a safe JavaScript integer. */
  encodeUnits(units: number, scale: number, adds: boolean = true): number {
    let [rest, places] = [units, scale];
    for (; places > 0 && Math.floor(rest / 10) * 10 === rest; places--) rest /= 10;
    if (adds) this.hasTwins = this.hasDecimals = true;
    return this.idOfNumber(DECIMAL + places, rest, adds);
  }

  /** The items of a set must be distinct and in the order of their values. The value is built when it is decoded. */
  encodeCollection(kind: "list" | "set", items: Int32Array): number {
    return this.idOfSequence(COMPOSITES.indexOf(kind), items, true);
  }

  encodeLists({ starts, items }: IdLists): Int32Array {
    return starts.slice(1).map((end, at) => this.encodeCollection("list", items.subarray(starts[at], end)));
  }

  /** Makes `count` new nulls with consecutive ids, and gives the first. */
  freshNull(count: number = 1): number {
    const first = FIRST_NULL + this.nullCount;
    this.nullCount += count;
    if (first + count > MIN_SMALL) throw failure(ExitCode.limit, "too-many-nulls", "the run made over a billion nulls");
    return first;
  }

  decode(id: number): Value {
    if (id < FIRST_INTERNED) return id >= MIN_SMALL ? BigInt(id) : { kind: "null", label: id - FIRST_NULL };
    const tag = this.tags[id - FIRST_INTERNED];
    const number = this.numbers[id - FIRST_INTERNED];
    if (tag <= STRING) return this.objects[number];
    if (tag === DOUBLE) return number;
    if (tag === INTEGER) return BigInt(number);
    if (tag === DATE) return dateOf(number);
    return tag === SEQUENCE ? this.build(id) : { kind: "decimal", units: BigInt(number), scale: tag - DECIMAL };
  }

  /** The value of an integer or double that a JavaScript number holds exactly. */
  numberOf(id: number): number {
    if (id < FIRST_INTERNED) return id >= MIN_SMALL ? id : Number.NaN;
    const tag = this.tags[id - FIRST_INTERNED];
    return tag === DOUBLE || tag === INTEGER ? this.numbers[id - FIRST_INTERNED] : Number.NaN;
  }

  integerOf(id: number): number {
    return isSmallInteger(id) ? id : this.tagged(id, INTEGER);
  }

  doubleOf(id: number): number {
    return this.tagged(id, DOUBLE);
  }

  /** A date's milliseconds. */
  momentOf(id: number): number {
    return this.tagged(id, DATE);
  }

  /** A decimal times `10^scale`, if that is a safe JavaScript integer. */
  unitsOf(id: number, scale: number): number {
    const own = this.scaleOf(id);
    if (own < 0 || own > scale) return Number.NaN;
    const units = this.numbers[id - FIRST_INTERNED] * (EXACT_POWERS_OF_TEN[scale - own] ?? Number.NaN);
    return Math.abs(units) <= Number.MAX_SAFE_INTEGER ? units : Number.NaN;
  }

  /** The digits after the point of a decimal whose units are a safe JavaScript integer. Negative for any other id. */
  scaleOf(id: number): number {
    return id < FIRST_INTERNED ? -1 : this.tags[id - FIRST_INTERNED] - DECIMAL;
  }

  stringOf(id: number): string | undefined {
    if (id < FIRST_INTERNED || this.tags[id - FIRST_INTERNED] !== STRING) return undefined;
    return this.objects[this.numbers[id - FIRST_INTERNED]] as string;
  }

  compositeKindOf(id: number): Composite["kind"] | undefined {
    if (id < FIRST_INTERNED || this.tags[id - FIRST_INTERNED] !== SEQUENCE) return undefined;
    return COMPOSITES[this.sequences.kindAt(this.numbers[id - FIRST_INTERNED])];
  }

  /** The ids of the elements of a list or set. The array is the dictionary's own, and is not to be changed or kept. */
  itemsOf(id: number): Int32Array {
    return this.sequences.itemsAt(this.numbers[id - FIRST_INTERNED]);
  }

  isDouble(id: number): boolean {
    return id >= FIRST_INTERNED && this.tags[id - FIRST_INTERNED] === DOUBLE;
  }

  /** The kind of a value, as a type that says nothing of what is inside a collection. */
  kindOf(id: number): types.Type {
    if (id < FIRST_INTERNED) return id >= MIN_SMALL ? types.INTEGER : types.NULL;
    const tag = this.tags[id - FIRST_INTERNED];
    if (tag !== OBJECT && tag !== SEQUENCE) return TYPES_BY_TAG[Math.min(tag, DECIMAL)];
    const value = this.decode(id);
    return types.typeOfValue(isComposite(value) ? { ...value, items: [] } : value);
  }

  /** A double that never falls as a number or a date rises. */
  magnitudeOf(id: number): number {
    if (id < FIRST_INTERNED) return id >= MIN_SMALL ? id : Number.NaN;
    const tag = this.tags[id - FIRST_INTERNED];
    if (tag >= INTEGER && tag <= DECIMAL) return this.numbers[id - FIRST_INTERNED];
    const value = tag === STRING || tag === SEQUENCE ? false : this.decode(id);
    return isNumeric(value) ? doubleOf(value) : Number.NaN;
  }

  /** The order of `compareValues`. */
  compare(a: number, b: number): number {
    if (a === b) return 0;
    return (
      this.numberOf(a) - this.numberOf(b) ||
      this.momentOf(a) - this.momentOf(b) ||
      compareValues(this.decode(a), this.decode(b))
    );
  }

  /** Whether two different ids stand for equal numbers. */
  areTwins(a: number, b: number): boolean {
    if (isSmallInteger(a) && isSmallInteger(b)) return false;
    if (a >= FIRST_INTERNED && this.tags[a - FIRST_INTERNED] === STRING) return false;
    const difference = this.numberOf(a) - this.numberOf(b);
    if (!Number.isNaN(difference)) return difference === 0;
    const [x, y] = [this.decode(a), this.decode(b)];
    return isNumeric(x) && isNumeric(y) && compareNumbers(x, y) === 0;
  }

  /** Writes the ids of the values that `==` this one, of which there are at most three, and gives their number. */
  findEqual(value: Value, ids: Int32Array): number {
    let count = 0;
    const note = (id: number): void => {
      if (id !== NONE) ids[count++] = id;
    };
    note(this.find(value));
    if (!isNumeric(value)) return count;
    const double = doubleOf(value);
    if (typeof value !== "number" && compareNumbers(double, value) === 0) note(this.encodeDouble(double, false));
    if (typeof value === "number" && Number.isInteger(value)) note(this.find(BigInt(value)));
    if (typeof value === "object" && value.scale === 0) note(this.find(value.units));
    if (typeof value !== "object" && this.hasDecimals) note(this.find(equalDecimal(value)));
    return count;
  }

  /** Leaves the ids up to this size unused, so that later ones agree with those of another dictionary. */
  skipTo(size: number): void {
    while (this.size < size) this.append(OBJECT, 0);
  }

  /** Takes over the values of another dictionary. Every id from before is void. */
  replaceWith(other: Dictionary): void {
    Object.assign(this, other, { nullCount: this.nullCount });
  }

  private idOf(value: Value, adds: boolean): number {
    switch (typeof value) {
      case "string":
        return adds ? this.encodeString(value) : this.findString(value);
      case "number":
        return this.encodeDouble(value, adds);
      case "boolean":
        return value ? TRUE_ID : FALSE_ID;
      case "bigint": {
        const near = Number(value);
        if (Number.isSafeInteger(near)) return this.encodeInteger(near, adds);
        return this.idOfKey(this.longIntegers, value, value, adds);
      }
    }
    if (value.kind === "null") return FIRST_NULL + value.label;
    if (value.kind === "date") return this.encodeDate(value.ms, adds);
    return value.kind === "decimal" ? this.idOfDecimal(value, adds) : this.idOfComposite(value, adds);
  }

  private idOfDecimal(decimal: DecimalValue, adds: boolean): number {
    const near = Number(decimal.units);
    if (Number.isSafeInteger(near) && DECIMAL + decimal.scale < 256) return this.encodeUnits(near, decimal.scale, adds);
    if (adds) this.hasTwins = this.hasDecimals = true;
    return this.idOfKey(this.longDecimals, `${decimal.units}/${decimal.scale}`, decimal, adds);
  }

  private idOfComposite(value: Composite, adds: boolean): number {
    const parts = value.kind === "struct" ? [...value.keys, ...value.items] : value.items;
    const items = new Int32Array(parts.length);
    for (let at = 0; at < parts.length; at++) items[at] = this.idOf(parts[at], adds);
    return this.idOfSequence(COMPOSITES.indexOf(value.kind), items, adds);
  }

  private idOfSequence(kind: number, items: Int32Array, adds: boolean): number {
    const id = this.sequences.find(kind, items);
    if (id !== NONE || !adds) return id;
    this.hasNestedNulls ||= items.some(isNullId);
    return this.append(SEQUENCE, this.sequences.add(kind, items, FIRST_INTERNED + this.size));
  }

  private idOfKey<Key extends string | bigint>(ids: KeyIds<Key>, key: Key, value: Value, adds: boolean): number {
    const id = ids.find(key);
    return id === NONE && adds ? ids.add(key, this.appendObject(OBJECT, value)) : id;
  }

  private idOfNumber(tag: number, number: number, adds: boolean): number {
    this.numberIds[tag] ??= new NumberIds();
    const ids = this.numberIds[tag];
    const id = ids.find(number);
    // Adding zero turns -0.0 into 0.0.
    return id === NONE && adds ? ids.add(number, this.append(tag, number + 0)) : id;
  }

  private tagged(id: number, tag: number): number {
    if (id < FIRST_INTERNED || this.tags[id - FIRST_INTERNED] !== tag) return Number.NaN;
    return this.numbers[id - FIRST_INTERNED];
  }

  private build(id: number): Value {
    const place = this.numbers[id - FIRST_INTERNED];
    const built = this.sequences.noteAt(place);
    if (built > 0) return this.objects[built];
    const kind = COMPOSITES[this.sequences.kindAt(place)];
    const ids = this.sequences.itemsAt(place);
    const items = new Array<Value>(ids.length);
    for (let at = 0; at < ids.length; at++) items[at] = this.decode(ids[at]);
    const value: Value =
      kind === "struct" ? { kind, keys: items.splice(0, ids.length / 2) as string[], items } : { kind, items };
    this.sequences.setNoteAt(place, this.objects.push(value) - 1);
    return value;
  }

  private appendObject(tag: number, value: Value): number {
    return this.append(tag, this.objects.push(value) - 1);
  }

  private append(tag: number, number: number): number {
    const at = this.size++;
    if (at === this.numbers.length) {
      this.numbers = new Float64Array(grown(new Int32Array(this.numbers.buffer), 2 * at + 2).buffer);
      const tags = new Uint8Array(this.numbers.length);
      tags.set(this.tags);
      this.tags = tags;
    }
    this.tags[at] = tag;
    this.numbers[at] = number;
    return FIRST_INTERNED + at;
  }
}
