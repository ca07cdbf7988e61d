import { resolve } from "node:path";
import { type Diagnostic, ExitCode, failure } from "../../core/diagnostic.js";
import type { Limits, PredicateInfo, Program, Session, Source } from "../../index.js";
import { layOut } from "./input.js";
import { type Statement, TYPED } from "./statements.js";

export type Compiler = (sources: readonly Source[], signal: AbortSignal) => Promise<Program>;

const AS_TYPED =
  "give it as it was typed, not as a pattern; to take a rule or a timed fact out of a file, edit it and :load it again";

/** What has been loaded and typed. A change that is refused leaves it as it was. */
export class RuleBase {
  private loaded: readonly Source[] = [];
  private typed: Map<string, Statement> = new Map();
  /** They may also stand in a file or a source, from which a new session would read them again. */
  private readonly retracted: Map<string, Statement> = new Map();
  private program: Program | undefined;
  private session: Session | undefined;
  private readonly shown: Set<string> = new Set();

  constructor(
    private readonly compile: Compiler,
    private readonly limits: Limits,
    private readonly warn: (warnings: readonly Diagnostic[]) => Promise<void>,
  ) {}

  get predicates(): readonly PredicateInfo[] {
    return this.program?.predicates ?? [];
  }

  /** A file that was loaded before is read again, and its facts that were retracted come back. */
  async load(sources: readonly Source[], signal: AbortSignal): Promise<void> {
    const pathOf = (source: Source): unknown =>
      typeof source === "object" && "file" in source ? resolve(source.file) : source;
    const known = new Set(this.loaded.map(pathOf));
    const added = sources.filter((source) => !known.has(pathOf(source)));
    await this.recompile([...this.loaded, ...added], this.typed, signal);
    if (added.length < sources.length) this.retracted.clear();
  }

  /** Adds all the statements or none. */
  async add(statements: readonly Statement[], signal: AbortSignal): Promise<void> {
    const fresh = statements.filter(({ key }) => !this.typed.has(key));
    if (fresh.every((statement) => this.isKnownFact(statement))) {
      await this.session?.add(textOf(fresh), { signal });
      for (const statement of fresh) this.typed.set(statement.key, statement);
    } else {
      const typed = new Map([...this.typed, ...fresh.map((statement) => [statement.key, statement] as const)]);
      await this.recompile(this.loaded, typed, signal);
    }
    for (const { key } of statements) this.retracted.delete(key);
  }

  async retract(statement: Statement, signal: AbortSignal): Promise<void> {
    const { key, fact } = statement;
    if (this.isKnownFact(statement) && (await (await this.open(signal)).remove(key, { signal })) > 0) {
      this.typed.delete(key);
      this.retracted.set(key, statement);
    } else if (this.typed.has(key)) {
      await this.recompile(this.loaded, new Map([...this.typed].filter(([other]) => other !== key)), signal);
    } else {
      const [message, hint] = fact
        ? [`${key.slice(0, -1)} is no given fact`, "a derived fact goes when its rule or its premises do"]
        : ["no such statement was typed", AS_TYPED];
      throw failure(ExitCode.program, "nothing-to-retract", message, { hint });
    }
  }

  /** The session is opened at the first question after a change of the rules, since that reads the sources. */
  async open(signal: AbortSignal): Promise<Session> {
    if (this.session) return this.session;
    this.program ??= await this.compile([], signal);
    const session = await this.program.open({ ...this.limits, signal });
    const knownAmong = (statements: Map<string, Statement>): string =>
      textOf([...statements.values()].filter((statement) => this.isKnownFact(statement)));
    try {
      await session.remove(knownAmong(this.retracted), { signal });
      await session.add(knownAmong(this.typed), { signal });
    } catch (thrown) {
      await session.close();
      throw thrown;
    }
    this.session = session;
    await this.warnOnce(session.warnings);
    return session;
  }

  async close(): Promise<void> {
    const { session } = this;
    this.session = undefined;
    await session?.close();
  }

  private isKnownFact({ fact }: Statement): boolean {
    return this.predicates.some(({ name, columns }) => name === fact?.predicate && columns?.length === fact.arity);
  }

  private async recompile(
    loaded: readonly Source[],
    typed: Map<string, Statement>,
    signal: AbortSignal,
  ): Promise<void> {
    const program = await this.compile([...loaded, { name: TYPED, text: layOut([...typed.values()]) }], signal);
    this.loaded = loaded;
    this.typed = typed;
    this.program = program;
    await this.close();
    // Facts may well be typed after the rules that read them.
    await this.warnOnce(program.warnings.filter(({ code }) => code !== "undefined-predicate"));
  }

  private warnOnce(warnings: readonly Diagnostic[]): Promise<void> {
    const isNew = ({ message, span }: Diagnostic): boolean => {
      const key = `${span?.file.path}\n${message}`;
      if (this.shown.has(key)) return false;
      this.shown.add(key);
      return true;
    };
    return this.warn(warnings.filter(isNew));
  }
}

function textOf(statements: readonly Statement[]): string {
  return statements.map(({ key }) => key).join("\n");
}
