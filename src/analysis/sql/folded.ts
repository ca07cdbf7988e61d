/** SQL compares names without regard to letter case, and DuckDB does so for ASCII alone. */
export function folded(name: string): string {
  return name.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());
}
