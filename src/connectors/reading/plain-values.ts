// Reads a plainly written number or date from the bytes of a file, with no string in between.

import type { Digits } from "../../analysis/declarations.js";
import { dateFromParts } from "../../core/dates.js";
import { EXACT_POWERS_OF_TEN, SURE_DIGITS } from "../../core/decimal.js";
import type { ScalarType } from "../../core/value.js";
import type { Dictionary } from "../../store/dictionary.js";
import { NONE } from "../../store/ids.js";
import type { TableScope } from "./table-scope.js";

const [SPACE, MINUS, POINT, ZERO, COLON, LETTER_T] = [32, 45, 46, 48, 58, 84];
const DAY_LENGTH = "2024-03-14".length;
const SECOND_LENGTH = "2024-03-14 09:30:00".length;
const MILLISECOND_LENGTH = "2024-03-14 09:30:00.123".length;

export class PlainValue {
  /** The number, or the date's milliseconds, that was read last. */
  value: number = 0;
  /** That number is exactly `units / 10^places`. */
  private units: number = 0;
  private places: number = 0;

  constructor(
    private readonly scope: TableScope,
    private readonly dictionary: Dictionary,
  ) {}

  /** The id of a cell in a column of this type, or `NONE` for one that has to be read as text. */
  idAs(type: ScalarType, bytes: Buffer, start: number, end: number): number {
    const { scope, dictionary } = this;
    const spelling = scope.hasPlainValues ? this.read(bytes, start, end) : undefined;
    if (type === "date") return spelling === "date" ? dictionary.encodeDate(this.value) : NONE;
    if (type === "int") return spelling === "int" ? dictionary.encodeInteger(this.value) : NONE;
    const isNumber = spelling === "int" || (spelling === "double" && !scope.rewritesNumbers);
    return type === "double" && isNumber ? dictionary.encodeDouble(this.value) : NONE;
  }

  /** The same in a column of decimals, where a cell that is longer than `digits` allows has to be read as text. */
  decimalId(bytes: Buffer, start: number, end: number, digits: Digits | undefined, takesFraction: boolean): number {
    const spelling = this.read(bytes, start, end);
    if (spelling !== "int" && !(spelling === "double" && takesFraction)) return NONE;
    const limit = digits && EXACT_POWERS_OF_TEN[digits.precision - digits.places];
    if (digits && (this.places > digits.places || Math.abs(this.value) >= (limit ?? Infinity))) return NONE;
    return this.dictionary.encodeUnits(this.units, this.places);
  }

  /** What `spellingOf` says of the cell, or undefined for one that has to be read as text. */
  read(bytes: Buffer, start: number, end: number): "int" | "double" | "date" | undefined {
    if (end - start >= DAY_LENGTH && bytes[start + 4] === MINUS) return this.readDate(bytes, start, end - start);
    const first = bytes[start] === MINUS ? start + 1 : start;
    let point = end;
    let units = 0;
    for (let at = first; at < end; at++) {
      const digit = bytes[at] - ZERO;
      if (digit >= 0 && digit <= 9) units = units * 10 + digit;
      else if (bytes[at] === POINT && point === end) point = at;
      else return undefined;
    }
    const places = point === end ? 0 : end - point - 1;
    const isCode = bytes[first] === ZERO && point > first + 1;
    if (point === first || point === end - 1 || point - first + places > SURE_DIGITS || isCode) return undefined;
    if (first > start && units === 0) return undefined;
    this.units = first === start ? units : -units;
    this.places = places;
    // Both are exact, so their quotient is correctly rounded.
    this.value = this.units / EXACT_POWERS_OF_TEN[places];
    return places === 0 ? "int" : "double";
  }

  private readDate(bytes: Buffer, start: number, length: number): "date" | undefined {
    const hasTime = length === SECOND_LENGTH || (length === MILLISECOND_LENGTH && bytes[start + 19] === POINT);
    const hasMarks =
      (bytes[start + 10] === SPACE || bytes[start + 10] === LETTER_T) &&
      bytes[start + 13] === COLON &&
      bytes[start + 16] === COLON;
    if (bytes[start + 7] !== MINUS || !(hasTime ? hasMarks : length === DAY_LENGTH)) return undefined;
    const ms = dateFromParts(
      digitsAt(bytes, start, 4),
      digitsAt(bytes, start + 5, 2),
      digitsAt(bytes, start + 8, 2),
      hasTime ? digitsAt(bytes, start + 11, 2) : 0,
      hasTime ? digitsAt(bytes, start + 14, 2) : 0,
      hasTime ? digitsAt(bytes, start + 17, 2) : 0,
      length === MILLISECOND_LENGTH ? digitsAt(bytes, start + 20, 3) : 0,
    )?.ms;
    this.value = ms ?? Number.NaN;
    return Number.isNaN(this.value) ? undefined : "date";
  }
}

function digitsAt(bytes: Buffer, start: number, length: number): number {
  let value = 0;
  for (let at = start; at < start + length; at++) {
    const digit = bytes[at] - ZERO;
    if (digit < 0 || digit > 9) return Number.NaN;
    value = value * 10 + digit;
  }
  return value;
}
