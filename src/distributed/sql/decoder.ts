import { parseDecimal } from "../../core/decimal.js";
import { BOOLEAN, DATE, DECIMAL, DOUBLE, INTEGER, LIST, SET, STRING } from "../../core/types.js";
import { dateOf, listOf, setOf, type Value } from "../../core/value.js";
import type { Dictionary } from "../../store/dictionary.js";
import { TAGS } from "./values.js";

const KINDS_BY_TAG = new Map([...TAGS].map(([kind, tag]) => [tag, kind]));

/** Turns tagged text back into values, with one null of the dictionary for each name. */
export class Decoder {
  private readonly nulls: Map<string, number> = new Map();

  constructor(private readonly dictionary: Dictionary) {}

  value(tagged: string): Value {
    const text = tagged.slice(1);
    switch (KINDS_BY_TAG.get(tagged[0])) {
      case BOOLEAN:
        return text === "true";
      case INTEGER:
        return BigInt(text);
      case DOUBLE:
        return Number(text);
      case DECIMAL:
        return parseDecimal(text) as Value;
      case DATE:
        return dateOf(Number(text));
      case STRING:
        return text;
      case LIST:
        return listOf(this.items(text));
      case SET:
        return setOf(this.items(text));
      default:
        return this.nullNamed(text);
    }
  }

  item(text: string): Value {
    return this.value(text.replace(/%2[C5]/g, decodeURIComponent));
  }

  private items(text: string): Value[] {
    return text === "" ? [] : text.split(",").map((item) => this.item(item));
  }

  private nullNamed(name: string): Value {
    const id = this.nulls.get(name) ?? this.dictionary.freshNull();
    this.nulls.set(name, id);
    return this.dictionary.decode(id);
  }
}
