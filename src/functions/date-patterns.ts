import { dateFromParts, MONTHS } from "../core/dates.js";
import type { DateValue } from "../core/value.js";
import { EvaluationFault } from "./definition.js";
import { show } from "./results.js";

export const WEEKDAYS: readonly string[] = "Sunday Monday Tuesday Wednesday Thursday Friday Saturday".split(" ");

/** A run of one pattern letter, or literal text. */
type Piece = { readonly letter: Letter; readonly width: number } | string;
type Letter = keyof typeof PARTS;

/** What each pattern letter stands for. Months count from 1, and `a` is 1 in the afternoon. */
const PARTS = {
  y: (moment: Date): number => moment.getUTCFullYear(),
  M: (moment: Date): number => moment.getUTCMonth() + 1,
  d: (moment: Date): number => moment.getUTCDate(),
  E: (moment: Date): number => moment.getUTCDay(),
  H: (moment: Date): number => moment.getUTCHours(),
  h: (moment: Date): number => moment.getUTCHours() % 12 || 12,
  a: (moment: Date): number => Number(moment.getUTCHours() >= 12),
  m: (moment: Date): number => moment.getUTCMinutes(),
  s: (moment: Date): number => moment.getUTCSeconds(),
  S: (moment: Date): number => moment.getUTCMilliseconds(),
};

// A rule nearly always has one pattern for all its matches.
let lastPattern = "";
let lastPieces: readonly Piece[] = [];

function piecesOf(pattern: string): readonly Piece[] {
  if (pattern !== lastPattern) {
    lastPieces = Array.from(pattern.matchAll(/'((?:[^']|'')*)'|([A-Za-z])\2*|[^A-Za-z']+|'/g), (match): Piece => {
      const [text, quoted, letter] = match;
      if (text === "'") throw new EvaluationFault(`the date pattern ${show(pattern)} has an open quote`);
      if (quoted !== undefined) return quoted === "" ? "'" : quoted.replaceAll("''", "'");
      if (letter === undefined) return text;
      if (letter in PARTS) return { letter: letter as Letter, width: text.length };
      const known = Object.keys(PARTS).join(" ");
      throw new EvaluationFault(`the date pattern ${show(pattern)} has the letter ${letter}; the letters are ${known}`);
    });
    lastPattern = pattern;
  }
  return lastPieces;
}

/** The words of a part that is not written in digits, by the part's value. */
function wordsOf(letter: Letter, width: number): readonly string[] | undefined {
  if (letter === "a") return ["AM", "PM"];
  const words = letter === "E" ? WEEKDAYS : letter === "M" && width > 2 ? ["", ...MONTHS] : undefined;
  return width > 3 ? words : words?.map((word) => word.slice(0, 3));
}

/** Writes a date by a pattern such as `dd/MM/yyyy`. */
export function formatDateAs(date: DateValue, pattern: string): string {
  const moment = new Date(date.ms);
  const texts = piecesOf(pattern).map((piece) => {
    if (typeof piece === "string") return piece;
    const { letter, width } = piece;
    const part = PARTS[letter](moment);
    if (letter === "S") return String(part).padStart(3, "0").padEnd(width, "0").slice(0, width);
    const digits = String(letter === "y" && width === 2 ? part % 100 : part);
    return wordsOf(letter, width)?.[part] ?? digits.padStart(width, "0");
  });
  return texts.join("");
}

/** Reads a date by a pattern. Parts that it leaves out are those of 1970-01-01 00:00:00. */
export function parseDateAs(text: string, pattern: string): DateValue {
  const date = dateOfParts(readParts(text.trim(), piecesOf(pattern)));
  if (!date) throw new EvaluationFault(`${show(text)} is not a date of the form ${show(pattern)}`);
  return date;
}

type Parts = Partial<Record<Letter, number>>;

function dateOfParts(parts: Parts | undefined): DateValue | undefined {
  if (!parts || (parts.h ?? 0) > 12) return undefined;
  const hour = parts.H ?? ((parts.h ?? 0) % 12) + 12 * (parts.a ?? 0);
  return dateFromParts(parts.y ?? 1970, parts.M ?? 1, parts.d ?? 1, hour, parts.m, parts.s, parts.S);
}

function readParts(text: string, pieces: readonly Piece[]): Parts | undefined {
  const parts: Parts = {};
  let rest = text;
  for (const piece of pieces) {
    if (typeof piece === "string") {
      if (!rest.startsWith(piece)) return undefined;
      rest = rest.slice(piece.length);
    } else {
      const found = readPart(rest, piece.letter, piece.width);
      if (!found) return undefined;
      parts[piece.letter] = found.part;
      rest = rest.slice(found.length);
    }
  }
  return rest === "" ? parts : undefined;
}

function readPart(text: string, letter: Letter, width: number): { part: number; length: number } | undefined {
  const words = wordsOf(letter, width);
  if (words) {
    const part = words.findIndex((word) => word && text.slice(0, word.length).toLowerCase() === word.toLowerCase());
    return part < 0 ? undefined : { part, length: words[part].length };
  }
  const isShortYear = letter === "y" && width === 2;
  const most = letter === "S" ? width : letter === "y" && !isShortYear ? 4 : 2;
  const digits = /^\d+/.exec(text.slice(0, most))?.[0];
  if (!digits || (letter === "y" && digits.length < Math.min(width, most))) return undefined;
  const part = Number(letter === "S" ? digits.padEnd(3, "0").slice(0, 3) : digits);
  return { part: isShortYear ? 2000 + part : part, length: digits.length };
}
