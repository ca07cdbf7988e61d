// A source gives long numbers as decimals when some column is declared to hold those. The other columns get doubles.
import { doubleOf, fitsInteger, isComposite, isDecimal, type Value } from "../../core/value.js";
import { cellText } from "../cells.js";
import { shown } from "../wording.js";
import type { Part } from "./encode.js";
import { cellFailure, type TableScope } from "./table-scope.js";

export function withoutDecimals(part: Part, scope: TableScope, column: number): Part {
  const plain = (value: Value): Value => {
    if (isComposite(value)) return { ...value, items: value.items.map(plain) };
    if (!isDecimal(value)) return value;
    if (value.scale > 0 || fitsInteger(value.units)) return doubleOf(value);
    const message = `the number ${shown(cellText(value))} in ${scope.describe(column)} does not fit in 64 bits`;
    throw cellFailure("wrong-type", message, scope.witness("", column), "declare the column as decimal");
  };
  return { ...part, encode: (cell) => part.encode(cell === null ? cell : plain(cell)) };
}
