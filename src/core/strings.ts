/** V8 keeps a longer substring as a view into its parent, which this copy lets go of. */
export function ownCopy(text: string): string {
  return [text.slice(0, 1), text.slice(1)].join("");
}
