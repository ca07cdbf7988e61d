import { parseTime } from "../../analysis/temporal/ends.js";
import type { Part } from "./encode.js";

/** Reads the word for an end's infinity as a missing value, so that it does not turn a column of times into text. */
export function withInfinity(part: Part, infinity: string): Part {
  const isInfinity = (text: string): boolean => /inf/i.test(text) && parseTime(text) === infinity;
  return { ...part, encode: (cell) => part.encode(typeof cell === "string" && isInfinity(cell) ? null : cell) };
}
