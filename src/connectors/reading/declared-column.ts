import { castToType } from "../../analysis/column-cast.js";
import { type ColumnType, digitsOf, holdsDecimals, unsized } from "../../analysis/declarations.js";
import type { VadalogError } from "../../core/diagnostic.js";
import { isNumeric, type ScalarType, type Value } from "../../core/value.js";
import { EvaluationFault } from "../../functions/definition.js";
import type { Dictionary } from "../../store/dictionary.js";
import { NONE } from "../../store/ids.js";
import { NULL_TEXT } from "../cells.js";
import { shown } from "../wording.js";
import { parseCollection, parseLooseStrings } from "./collection-text.js";
import { DateColumn } from "./date-column.js";
import { DoubtfulMarks } from "./doubtful-marks.js";
import { type Encoder, encodeCell, encodeText, type Part } from "./encode.js";
import { MergedNumbers } from "./merged-numbers.js";
import { otherSpellingOf } from "./other-spellings.js";
import { PlainValue } from "./plain-values.js";
import { smallInteger } from "./spelling.js";
import { cellFailure, type TableScope } from "./table-scope.js";

export type DeclaredType = Exclude<ColumnType, "any">;

const PLAIN_TYPES: readonly DeclaredType[] = ["int", "double", "date"];
const PLAIN_DOUBLE = /^-?\d{1,20}(?:\.\d+)?$/;

/** Casts the cells of one table's column to the type that `@mapping` or `@model` gives. */
export function declaredPart(declared: DeclaredType, scope: TableScope, column: number, dictionary: Dictionary): Part {
  const type = unsized(declared);
  const dates = type === "date" ? new DateColumn(scope, column, dictionary) : undefined;
  const doubts = new DoubtfulMarks(scope, column);
  let hasIntegers = false;
  const merged = new MergedNumbers(scope, column, false);

  const cast = (value: Value): number => {
    try {
      return dictionary.encode(castToType(value, declared));
    } catch (cause) {
      if (cause instanceof EvaluationFault) return NONE;
      throw cause;
    }
  };
  const fromNumberText = (text: string): number => {
    const integer = smallInteger(text);
    hasIntegers ||= integer !== NONE;
    if (integer !== NONE && type !== "decimal") return type === "int" ? integer : dictionary.encodeDouble(integer);
    if (doubts.isWatching) doubts.see(text);
    const plain = scope.plainNumber(text, column);
    if (type !== "double" || !PLAIN_DOUBLE.test(plain)) return cast(plain);
    const double = Number(plain);
    merged.see(plain, double);
    return dictionary.encodeDouble(double);
  };
  const fromText = (cell: string): number => {
    if (type === "string") return encodeText(dictionary, cell, scope.sliced);
    const text = cell.trim();
    if (text === "" || text === NULL_TEXT || scope.nullStrings?.has(text)) return dictionary.freshNull();
    if (type === "int" || type === "double" || type === "decimal") return fromNumberText(text);
    if (dates) return dates.encode(text);
    if (type === "boolean") return cast(text);
    const collection =
      parseCollection(text, () => dictionary.decode(dictionary.freshNull()), holdsDecimals(type)) ??
      (type !== "date" && type.kind !== "struct" && type.element === "string" ? parseLooseStrings(text) : undefined);
    return collection === undefined ? NONE : cast(collection);
  };
  const encode: Encoder = (cell) => {
    if (cell === null) return encodeCell(dictionary, cell);
    const id = typeof cell === "string" ? fromText(cell) : cast(cell);
    if (id === NONE) throw wrongType(cell, declared, scope, column);
    return id;
  };
  const settle: Part["settle"] = (cells) => {
    doubts.check(type === "int" ? "declared" : hasIntegers ? "some" : "none");
    dates?.settle(cells);
  };
  const digits = digitsOf(declared);
  const plain = new PlainValue(scope, dictionary);
  const encodeBytes: Part["encodeBytes"] = (bytes, start, end) => {
    if (type === "decimal") {
      const id = plain.decimalId(bytes, start, end, digits, !doubts.isWatching && !scope.rewritesNumbers);
      hasIntegers ||= id !== NONE && doubts.isWatching;
      return id;
    }
    const isWatched = type === "double" && (doubts.isWatching || merged.isWatching);
    return isWatched ? NONE : plain.idAs(type as ScalarType, bytes, start, end);
  };
  const isText = scope.table.columns[column].type === "untyped";
  const isPlain = scope.hasPlainValues && (type === "decimal" || (isText && PLAIN_TYPES.includes(type)));
  return { encode, settle, holdsDecimals: holdsDecimals(type), encodeBytes: isPlain ? encodeBytes : undefined };
}

function wrongType(cell: Value, type: DeclaredType, scope: TableScope, column: number): VadalogError {
  const wanted = type === "int" ? "a 64-bit integer" : `a ${typeof type === "string" ? type : type.kind}`;
  const message = `${shown(cell)} in ${scope.describe(column)} is not ${wanted}`;
  return cellFailure("wrong-type", message, scope.witness("", column), hintFor(cell, type, scope, column));
}

function hintFor(cell: Value, type: DeclaredType, scope: TableScope, column: number): string {
  if (typeof cell === "string" && scope.mayBeHeader(cell) && scope.table.columns[column].type === "untyped") {
    return "if this row is a header, add the option useHeaders=true";
  }
  const digits = digitsOf(type);
  if (digits && (isNumeric(cell) || (typeof cell === "string" && !/\p{L}/u.test(cell)))) {
    return `that type has room for ${digits.precision - digits.places} digits before the point and ${digits.places} after it; plain decimal takes more`;
  }
  const mark =
    typeof cell === "string" && type === "int" ? /^-?[1-9]\d{0,2}([.,])\d{3}(?:\1\d{3})*$/.exec(cell)?.[1] : undefined;
  if (mark !== undefined) return `if the mark groups thousands, add the option thousands='${mark}'`;
  const other = typeof cell === "string" ? otherSpellingOf(cell) : undefined;
  if (other?.family === "number" && (type === "int" || type === "double") && !/^[-\d.,]+$/.test(`${cell}`))
    return other.hint;
  if (type === "date" && /^\d{5}(?:\.\d+)?$/.test(`${cell}`)) {
    return "a spreadsheet counts days like this: format its cells as dates and save it again, or declare a number";
  }
  if (type !== "date" || (typeof cell === "string" && !/\d/.test(cell))) {
    return "correct the cell, name it in the option nullString if it means a missing value, or declare another type";
  }
  if (scope.dateFormat !== undefined) return `it does not fit the option dateFormat='${scope.dateFormat}'`;
  return "say how the dates are written with an option such as dateFormat='dd/MM/yy'";
}
