import { createInterface, type Interface } from "node:readline";
import { ExitCode } from "../../core/diagnostic.js";
import type { Source } from "../../index.js";
import { asVadalogError } from "../../runtime/faults.js";
import { reportDiagnostics } from "../diagnostics.js";
import { writeStderr, writeStdout } from "../streams.js";
import { runCommand } from "./commands.js";
import { complete } from "./completion.js";
import { HISTORY_SIZE, HistoryFile } from "./history-file.js";
import { type Entry, EntryReader } from "./input.js";
import type { RuleBase } from "./rule-base.js";
import { parseStatements, type Statement } from "./statements.js";

const [PROMPT, GOING_ON] = ["vadalog> ", "     ... "];
/** Long answers are written in pieces of so many lines, between which Ctrl-C is heard. */
const PIECE = /(?:[^\n]*\n){1,500}/g;

/** Reads entries from stdin and carries them out. Off a terminal it has no prompt, and reports the first failure. */
export class Shell {
  private readonly isInteractive: boolean = Boolean(process.stdin.isTTY && process.stderr.isTTY);
  private readonly reader: EntryReader = new EntryReader();
  /** Statements are added together where they can be, since each new rule costs a compilation. */
  private readonly waiting: Statement[] = [];
  private running: AbortController | undefined;
  private exitCode: ExitCode = ExitCode.done;
  private hasQuit: boolean = false;

  constructor(private readonly rules: RuleBase) {}

  async run(sources: readonly Source[]): Promise<ExitCode> {
    if (sources.length > 0) await this.rules.load(sources, new AbortController().signal);
    if (this.isInteractive) await writeStderr("Type facts and rules, ask with ?- p(X). or see :help.\n");
    const lines = this.isInteractive ? this.openTerminal() : createInterface({ input: process.stdin });
    let isOpen = true;
    lines.once("close", () => {
      isOpen = false;
    });
    for await (const line of lines) {
      await this.perform(this.reader.read(line));
      if (this.hasQuit) break;
      if (this.isInteractive && isOpen) this.prompt(lines);
    }
    lines.close();
    process.stdin.destroy();
    if (this.isInteractive && !this.hasQuit) await writeStderr("\n");
    await this.perform(this.reader.finish());
    await this.attempt((signal) => this.addWaiting(signal));
    await this.rules.close();
    return this.isInteractive ? ExitCode.done : this.exitCode;
  }

  private openTerminal(): Interface {
    const history = new HistoryFile();
    const lines = createInterface({
      input: process.stdin,
      output: process.stderr,
      history: history.read(),
      historySize: HISTORY_SIZE,
      completer: (line: string) => complete(line, this.rules.predicates),
    });
    lines.on("line", (line) => history.add(line));
    lines.on("SIGINT", () => {
      if (this.running) return this.running.abort();
      const hadText = this.reader.finish().length > 0 || lines.line !== "";
      lines.write(null, { ctrl: true, name: "e" });
      lines.write(null, { ctrl: true, name: "u" });
      process.stderr.write(hadText ? "^C\n" : "^C  (Ctrl-D or :quit leaves)\n");
      this.prompt(lines);
    });
    this.prompt(lines);
    return lines;
  }

  private prompt(lines: Interface): void {
    lines.setPrompt(this.reader.isInEntry ? GOING_ON : PROMPT);
    lines.prompt(true);
  }

  private async perform(entries: readonly Entry[]): Promise<void> {
    for (const entry of entries) {
      if (this.hasQuit) return;
      await this.attempt(async (signal) => {
        if (entry.kind === "statement") return this.enqueue(entry, signal);
        await this.addWaiting(signal);
        if (entry.kind === "query") return this.answer(entry.text, signal);
        const quit = (): void => {
          this.hasQuit = true;
        };
        return runCommand(entry, { rules: this.rules, signal, quit });
      });
    }
    if (this.isInteractive) await this.attempt((signal) => this.addWaiting(signal));
  }

  private async enqueue(entry: Entry, signal: AbortSignal): Promise<void> {
    try {
      this.waiting.push(...(await parseStatements(entry)));
    } catch (mistake) {
      // The mistakes of earlier statements are reported first.
      await this.addWaiting(signal);
      throw mistake;
    }
  }

  /** Halves the statements until each one that is wrong stands alone, so that the others are kept. */
  private async addWaiting(signal: AbortSignal, statements: Statement[] = this.waiting.splice(0)): Promise<void> {
    try {
      if (statements.length > 0) await this.rules.add(statements, signal);
    } catch (thrown) {
      if (statements.length === 1 || signal.aborted) return this.report(thrown);
      const half = statements.length >> 1;
      await this.addWaiting(signal, statements.slice(0, half));
      await this.addWaiting(signal, statements.slice(half));
    }
  }

  private async answer(query: string, signal: AbortSignal): Promise<void> {
    const facts = await (await this.rules.open(signal)).print(query, { signal });
    if (!this.isInteractive) return writeStdout(facts);
    if (facts === "") await writeStderr("no answers\n");
    for (const [piece] of facts.matchAll(PIECE)) {
      if (signal.aborted) return writeStderr("interrupted\n");
      await writeStdout(piece);
      await new Promise((resume) => setImmediate(resume));
    }
  }

  private async attempt(task: (signal: AbortSignal) => Promise<void>): Promise<void> {
    this.running = new AbortController();
    await task(this.running.signal).catch((thrown: unknown) => this.report(thrown));
    this.running = undefined;
  }

  private report(thrown: unknown): Promise<void> {
    const { exitCode, diagnostics } = asVadalogError(thrown);
    this.exitCode ||= exitCode;
    if (exitCode === ExitCode.interrupted) return writeStderr("interrupted\n");
    return reportDiagnostics(diagnostics.filter(({ severity }) => severity === "error"));
  }
}
