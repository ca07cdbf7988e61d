/** What the folders from `core/` to `exec/` need of their surroundings. They import nothing of Node's themselves. */
export interface Platform {
  /** Milliseconds on a steady clock. */
  now(): number;
  /** The resident size of the process. */
  residentBytes(): number;
  /** Loads a package at once. Functions are synchronous, so `import()` is of no use to them. */
  loadPackage(name: string): unknown;
  /** Of the text in UTF-8, in hexadecimal. The algorithm has a name such as `md5` or `sha256`. */
  digest(algorithm: string, text: string): string;
}

let current: Platform | undefined;

/** Each thread that reasons calls it first. */
export function setPlatform(next: Platform): void {
  current = next;
}

export function platform(): Platform {
  if (!current) throw new Error("this thread has not called setPlatform");
  return current;
}
