import type { Ora } from "ora";
import { printable } from "../output/printable.js";
import { isLively } from "./terminal.js";

/** A run that ends sooner never shows a spinner, and never loads one. */
const DELAY_MS = 250;
const USUAL_COLUMNS = 80;

/** One line of progress on stderr, if that is a terminal. */
export class Spinner {
  private readonly showFrom: number = Date.now() + DELAY_MS;
  private ora: Promise<Ora | undefined> | undefined;
  private ended: boolean = false;

  async show(text: string): Promise<void> {
    if (this.ended || Date.now() < this.showFrom) return;
    this.ora ??= createOra();
    const ora = await this.ora;
    if (!ora || this.ended) return;
    ora.text = printable(text);
    if (!ora.isSpinning) ora.start();
  }

  /** Clears the line, so that something else can be printed. The next `show` brings it back. */
  async clear(): Promise<void> {
    (await this.ora)?.stop();
  }

  async end(): Promise<void> {
    this.ended = true;
    await this.clear();
  }
}

async function createOra(): Promise<Ora | undefined> {
  if (!(await isLively(2))) return undefined;
  const { default: ora } = await import("ora");
  // A terminal that was given no size reports no columns, and ora would then clear lines without end.
  process.stderr.columns ||= USUAL_COLUMNS;
  // Stdin may be a source, and hiding the cursor would bring signal handlers of its own.
  return ora({ stream: process.stderr, isEnabled: true, discardStdin: false, hideCursor: false });
}
