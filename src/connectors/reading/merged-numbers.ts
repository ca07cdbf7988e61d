import { shown } from "../wording.js";
import type { TableScope } from "./table-scope.js";

/** Every decimal of up to 15 digits has a double of its own. */
const LONGEST_EXACT = 16;
/** How many numbers are remembered: a few of any kind, and more of those that may share a double. */
const FEW = 1 << 10;
const MANY = 1 << 16;

/** Notices when different cells of one column become the same double. */
export class MergedNumbers {
  private readonly texts: Map<number, string> = new Map();
  private isDone: boolean = false;

  /** Where `spellingMatters`, as in quotes, `1.1` differs from `1.10`. */
  constructor(
    private readonly scope: TableScope,
    private readonly column: number,
    private readonly spellingMatters: boolean,
  ) {}

  /** Whether it has to see the short numbers too. */
  get isWatching(): boolean {
    return !this.isDone && (this.spellingMatters || this.texts.size < FEW);
  }

  see(text: string, value: number): void {
    const { texts } = this;
    if (this.isDone || (text.length <= LONGEST_EXACT && !this.isWatching)) return;
    const earlier = texts.get(value);
    if (earlier === undefined) {
      if (texts.size < MANY) texts.set(value, text);
    } else if (earlier !== text && (this.spellingMatters || digitsOf(earlier) !== digitsOf(text))) {
      this.isDone = true;
      const { scope, column } = this;
      const message = `${shown(earlier)} and ${shown(text)} in ${scope.describe(column)} become the same number`;
      const hint = "declare the column a string or a decimal with @mapping; rowNumber=true keeps the rows apart";
      scope.warnOfColumn("merged-values", message, column, hint);
    }
  }
}

function digitsOf(text: string): string {
  const digits = text.replace(/[eE].*|\D/g, "");
  let end = digits.length;
  while (digits[end - 1] === "0") end--;
  return digits.slice(0, end).replace(/^0+/, "");
}
