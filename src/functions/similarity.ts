// Measures of how alike two names are. All count code points.
import type * as Levenshtein from "fastest-levenshtein";
import { isNarrow } from "./code-points.js";
import { EvaluationFault } from "./definition.js";
import { lazyModule } from "./lazy.js";

/** The time is the product of the lengths, and so is the memory of the Damerau distance. */
const MAX_CHARACTER_PAIRS = 2 ** 28;
/** Winkler's values: a common prefix of up to four characters raises a Jaro similarity that is above 0.7. */
const WINKLER = { threshold: 0.7, longestPrefix: 4, weight: 0.1 } as const;
/** The digit of each letter from A to Z. A vowel is 0 and parts equal digits; H and W do not. */
const SOUNDEX_DIGITS = "0123012-02245501262301-202";
const SOUNDEX_LENGTH = 4;

const fastest = lazyModule<typeof Levenshtein>("fastest-levenshtein");

/** Scratch space, since a rule may compare millions of short names. */
let cells = new Int32Array(1024);
let lastRows: Int32Array | undefined;

/** Applies a measure that counts UTF-16 units, to texts in which each distinct code point has become one unit. */
function byCodePoint(measure: (a: string, b: string) => number): (a: string, b: string) => number {
  return (a, b) => {
    if (a.length * b.length > MAX_CHARACTER_PAIRS) {
      throw new EvaluationFault(`texts of ${a.length} and ${b.length} characters are too long to compare`, true);
    }
    if (isNarrow(a) && isNarrow(b)) return measure(a, b);
    // Only what the shorter text has can match, so all else shares the unit 0.
    const units = new Map([...new Set(a.length < b.length ? a : b)].map((character, at) => [character, at + 1]));
    const narrowed = (text: string): string => text.replace(/./gsu, (one) => String.fromCharCode(units.get(one) ?? 0));
    return measure(narrowed(a), narrowed(b));
  };
}

function scratch(size: number): Int32Array {
  if (cells.length < size) cells = new Int32Array(size);
  return cells;
}

export const levenshtein: (a: string, b: string) => number = byCodePoint((a, b) => fastest().distance(a, b));

/** The unrestricted distance, by the method of Lowrance and Wagner: characters may be inserted between a swapped pair. */
export const damerauLevenshtein: (a: string, b: string) => number = byCodePoint((a, b) => {
  const width = b.length + 1;
  const distances = scratch((a.length + 1) * width);
  lastRows ??= new Int32Array(0x10000);
  for (let column = 0; column < width; column++) distances[column] = column;
  for (let row = 1; row <= a.length; row++) {
    const unit = a.charCodeAt(row - 1);
    distances[row * width] = row;
    for (let column = 1, lastColumn = 0; column < width; column++) {
      const other = b.charCodeAt(column - 1);
      const at = row * width + column;
      let least = Math.min(distances[at - 1] + 1, distances[at - width] + 1);
      least = Math.min(least, distances[at - width - 1] + (unit === other ? 0 : 1));
      const lastRow = lastRows[other];
      if (lastRow > 0 && lastColumn > 0) {
        const before = distances[(lastRow - 1) * width + lastColumn - 1];
        least = Math.min(least, before + (row - lastRow) + (column - lastColumn) - 1);
      }
      distances[at] = least;
      if (unit === other) lastColumn = column;
    }
    lastRows[unit] = row;
  }
  for (let at = 0; at < a.length; at++) lastRows[a.charCodeAt(at)] = 0;
  return distances[a.length * width + b.length];
});

export const jaroWinkler: (a: string, b: string) => number = byCodePoint((a, b) => {
  const similarity = jaro(a, b);
  if (similarity <= WINKLER.threshold) return similarity;
  let prefix = 0;
  while (prefix < WINKLER.longestPrefix && a.charCodeAt(prefix) === b.charCodeAt(prefix)) prefix++;
  return similarity + prefix * WINKLER.weight * (1 - similarity);
});

function jaro(a: string, b: string): number {
  const reach = Math.max(0, (Math.max(a.length, b.length) >> 1) - 1);
  // First a mark for each character of `b` that is matched, then the matched characters of `a` in order.
  const found = scratch(a.length + b.length).fill(0, 0, b.length);
  let matches = 0;
  for (let at = 0; at < a.length; at++) {
    const unit = a.charCodeAt(at);
    const end = Math.min(b.length, at + reach + 1);
    let partner = Math.max(0, at - reach);
    while (partner < end && (b.charCodeAt(partner) !== unit || found[partner] !== 0)) partner++;
    if (partner >= end) continue;
    found[partner] = 1;
    found[b.length + matches++] = unit;
  }
  if (matches === 0) return 0;
  let misplaced = 0;
  for (let at = 0, next = b.length; at < b.length; at++) {
    if (found[at] !== 0 && b.charCodeAt(at) !== found[next++]) misplaced++;
  }
  return (matches / a.length + matches / b.length + (matches - (misplaced >> 1)) / matches) / 3;
}

/** Composed again at the end, so that Hangul keeps its syllables. */
export function stripAccents(text: string): string {
  return text.normalize("NFD").replace(/\p{M}/gu, "").normalize("NFC");
}

/** The American Soundex code of the letters from A to Z in a text, or "" if it has none. */
export function soundex(text: string): string {
  const letters = stripAccents(text)
    .toUpperCase()
    .replace(/[^A-Z]/g, "");
  if (letters === "") return "";
  let [code, previous] = ["", ""];
  for (const letter of letters) {
    const digit = SOUNDEX_DIGITS[letter.charCodeAt(0) - "A".charCodeAt(0)];
    if (code === "") code = letter;
    else if (digit > "0" && digit !== previous) code += digit;
    if (digit !== "-") previous = digit;
  }
  return code.padEnd(SOUNDEX_LENGTH, "0").slice(0, SOUNDEX_LENGTH);
}
