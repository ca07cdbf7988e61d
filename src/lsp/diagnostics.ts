import { basename, resolve } from "node:path";
import { type Connection, DiagnosticSeverity, type Diagnostic as EditorDiagnostic } from "vscode-languageserver";
import { check, type Diagnostic } from "../index.js";
import { asVadalogError } from "../runtime/faults.js";
import { type Program, Programs } from "./programs.js";
import type { Source } from "./source.js";
import type { Workspace } from "./workspace.js";

/** How long typing must pause before a check starts. */
const PAUSE_MS = 120;
const TIMEOUT_SECONDS = 60;
const MAX_PER_FILE = 200;

/** Checks the open files after each change, on another thread, so that a large program holds up no request. */
export class Checker {
  private timer: NodeJS.Timeout | undefined;
  private running: Promise<void> = Promise.resolve();
  private changes: number = 0;
  private published: ReadonlySet<string> = new Set();

  constructor(
    private readonly workspace: Workspace,
    private readonly connection: Connection,
    private readonly configFile: string | undefined,
  ) {}

  schedule(): void {
    const change = ++this.changes;
    const isCurrent = (): boolean => change === this.changes;
    clearTimeout(this.timer);
    this.timer = setTimeout(() => {
      this.running = this.running
        .then(() => this.checkOpenFiles(isCurrent))
        .catch((cause: unknown) => this.connection.console.error(asVadalogError(cause).message));
    }, PAUSE_MS);
  }

  private async checkOpenFiles(isCurrent: () => boolean): Promise<void> {
    const programs = await Programs.of(this.workspace);
    const open = this.workspace.openSources();
    const byUri = new Map<string, Map<string, EditorDiagnostic>>(open.map(({ uri }) => [uri, new Map()]));
    for (const entry of new Set(open.map((source) => entryFor(programs.containing(source), open)))) {
      if (!isCurrent()) return;
      const folder = this.workspace.surroundingsOf(entry.path).workingDirectory;
      for (const diagnostic of await this.check(entry)) {
        const source = diagnostic.span && this.workspace.source(resolve(folder, diagnostic.span.file.path));
        const { uri } = source ?? entry;
        const shown = forEditor(diagnostic, source);
        // Two programs that share a module find the same faults in it.
        byUri.set(uri, (byUri.get(uri) ?? new Map()).set(JSON.stringify(shown), shown));
      }
    }
    if (!isCurrent()) return;
    for (const uri of new Set([...byUri.keys(), ...this.published])) {
      const diagnostics = [...(byUri.get(uri)?.values() ?? [])].slice(0, MAX_PER_FILE);
      await this.connection.sendDiagnostics({ uri, diagnostics });
    }
    this.published = new Set(byUri.keys());
  }

  private async check(entry: Source): Promise<readonly Diagnostic[]> {
    const options = {
      ...this.workspace.surroundingsOf(entry.path),
      configFile: this.configFile,
      unsaved: Object.fromEntries(this.workspace.openSources().map(({ path, text }) => [path, text])),
      timeoutSeconds: TIMEOUT_SECONDS,
    };
    const found = await check({ file: basename(entry.path) }, options).catch(
      (cause) => asVadalogError(cause).diagnostics,
    );
    // A module needs no output, and neither does a text without a statement.
    const isModule = entry.text.includes("@module");
    return found.filter(({ code, span }) => code !== "no-output" || (span && !isModule));
  }
}

/** A module is checked as part of the largest program that includes it, and one that is open is preferred. */
function entryFor(programs: readonly Program[], open: readonly Source[]): Source {
  const [[source]] = programs;
  const rank = ([entry]: Program): number => (entry === source ? 0 : open.includes(entry) ? 2 : 1);
  return programs.toSorted((a, b) => rank(b) - rank(a) || b.length - a.length)[0][0];
}

/** A diagnostic that points into no program file is shown at the start of the file. */
function forEditor(diagnostic: Diagnostic, source: Source | undefined): EditorDiagnostic {
  const { severity, code, message, span, place, notes = [], hint } = diagnostic;
  const start = { line: 0, character: 0 };
  const where = place ? `${[place.path, place.line ?? []].flat().join(":")}: ` : "";
  return {
    range: source && span ? source.rangeOf(span) : { start, end: start },
    severity: severity === "error" ? DiagnosticSeverity.Error : DiagnosticSeverity.Warning,
    code,
    source: "vadalog",
    message: [where + message, ...notes, ...(hint ? [`hint: ${hint}`] : [])].join("\n"),
  };
}
