/** The indexes of the brackets that are still open in front of a token. */
export function openBrackets(words: readonly string[], before: number): number[] {
  const open: number[] = [];
  for (let at = 0; at < before; at++) {
    if (/^[([{]$/.test(words[at])) open.push(at);
    else if (/^[)\]}]$/.test(words[at])) open.pop();
  }
  return open;
}

/** The predicate in whose braces a token stands, as `name` does in `firm{name: N}`. */
export function predicateAround(words: readonly string[], at: number): string | undefined {
  const open = openBrackets(words, at).at(-1) ?? 0;
  const name = words[open - 1] ?? "";
  return words[open] === "{" && /^(?!in$|not$)\p{Ll}/u.test(name) ? name : undefined;
}

/** The same for a token with which a field starts. */
export function predicateOfField(words: readonly string[], at: number): string | undefined {
  return words[at - 1] === "{" || words[at - 1] === "," ? predicateAround(words, at) : undefined;
}
