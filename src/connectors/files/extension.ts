/** The ending that tells a file's kind, in lower case and without `.gz`. Empty if it has none. */
export function extensionOf(path: string): string {
  return /\.[^./\\]+$/.exec(path.toLowerCase().replace(/\.gz$/, ""))?.[0] ?? "";
}
