// Text is counted by code point, where JavaScript counts UTF-16 units.

const SURROGATE = /[\ud800-\udfff]/;

/** Whether each code point of the text is one UTF-16 unit. */
export function isNarrow(text: string): boolean {
  return !SURROGATE.test(text);
}

/** The UTF-16 offset that lies `count` code points after `offset`, or the end of the text. */
export function advance(text: string, offset: number, count: number): number {
  let at = offset;
  for (let left = count; left > 0 && at < text.length; left--) at += (text.codePointAt(at) ?? 0) > 0xffff ? 2 : 1;
  return at;
}

export function countCodePoints(text: string): number {
  if (isNarrow(text)) return text.length;
  let count = 0;
  for (const _ of text) count++;
  return count;
}
