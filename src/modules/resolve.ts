import { type Diagnostic, error, VadalogError } from "../core/diagnostic.js";
import type { SourceFile, Span } from "../core/source.js";
import type { Value } from "../core/value.js";
import type { Annotation, ResolvedProgram, Statement } from "../syntax/ast.js";
import { parseProgram } from "../syntax/parse.js";
import { literalValue } from "../syntax/scalars.js";
import { Parameters } from "./parameters.js";

/** A file to read, or text with the name that messages give it. */
export interface ProgramEntry {
  readonly path: string;
  readonly text?: string;
}

/** Where the files of a program come from. A path is absolute, and a name is what messages show. */
export interface ProgramFiles {
  /** The environment variables that the options of a binding may use. */
  readonly variables: Readonly<Record<string, string | undefined>>;
  pathOf(name: string): string;
  nameOf(path: string): string;
  /** The same for all the paths of one file. */
  identityOf(path: string): string;
  read(path: string, name: string, namedAt?: Span): SourceFile;
  /** The path of the file with this name, or else of the file that declares a module of this name. */
  findModule(name: string, namedAt: Span): Promise<string>;
}

export interface ResolveOptions {
  /** Values that override those of `@param`. */
  readonly parameters?: ReadonlyMap<string, Value>;
  /** The same as text, which is read in the light of the default. They come before `parameters`. */
  readonly assignments?: ReadonlyMap<string, string>;
}

export interface Resolution {
  /** It has no `@include`, `@module` or `@param` left, and lacks the statements that have syntax errors. */
  readonly program: ResolvedProgram;
  readonly diagnostics: readonly Diagnostic[];
}

/** Joins the entries and all that they include into one program. Every mistake is a diagnostic; none is thrown. */
export async function resolveProgram(
  entries: readonly ProgramEntry[],
  disk: ProgramFiles,
  options: ResolveOptions = {},
): Promise<Resolution> {
  return new Resolver(disk, options).resolve(entries);
}

const OWN_ANNOTATIONS: ReadonlySet<string> = new Set(["include", "module", "param"]);

function isOwn(statement: Statement): statement is Annotation {
  return statement.kind === "annotation" && OWN_ANNOTATIONS.has(statement.name);
}

class Resolver {
  private readonly diagnostics: Diagnostic[] = [];
  private readonly parameters: Parameters;
  private readonly files: SourceFile[] = [];
  private readonly identities: Set<string> = new Set();
  private readonly moduleNames: Set<string> = new Set();
  private readonly namesByFile: Map<SourceFile, string> = new Map();
  /** The statements that stand in the place of each `@include`. */
  private readonly included: Map<Statement, readonly Statement[]> = new Map();
  /** The includes still to follow, the next one last. */
  private readonly pending: Annotation[] = [];

  constructor(
    private readonly disk: ProgramFiles,
    options: ResolveOptions,
  ) {
    this.parameters = new Parameters(
      options.parameters ?? new Map(),
      this.diagnostics,
      options.assignments,
      this.disk.variables,
    );
  }

  async resolve(entries: readonly ProgramEntry[]): Promise<Resolution> {
    const loaded: (readonly Statement[])[] = [];
    for (const entry of entries) loaded.push(await this.reporting(() => this.loadEntry(entry)));
    const statements = loaded.flat();
    this.queueIncludes(statements);
    await this.followIncludes();
    const program = {
      files: this.files,
      statements: this.expand(statements),
      parameters: this.parameters.values,
      moduleNames: this.namesByFile,
    };
    this.parameters.warnAboutTypos();
    return { program, diagnostics: this.diagnostics };
  }

  private async loadEntry({ path: name, text }: ProgramEntry): Promise<readonly Statement[]> {
    const path = this.disk.pathOf(name);
    if (!this.isNew(path) && text === undefined) return [];
    return this.load(text === undefined ? this.disk.read(path, name) : { path: name, text });
  }

  /** An include whose name uses a parameter waits, if it must, for the modules that may declare that parameter. */
  private async followIncludes(): Promise<void> {
    let waiting: Annotation[] = [];
    for (let include = this.pending.pop(); include; include = this.pending.pop()) {
      if (!this.parameters.canResolve(include)) {
        waiting.push(include);
        continue;
      }
      const known = this.parameters.values.size;
      const resolved = this.parameters.inAnnotation(include);
      const statements = await this.reporting(() => this.loadModule(resolved));
      this.included.set(include, statements);
      if (this.parameters.values.size > known) {
        this.queueIncludes(waiting);
        waiting = [];
      }
      this.queueIncludes(statements);
    }
    for (const include of waiting) this.parameters.inAnnotation(include);
  }

  private queueIncludes(statements: readonly Statement[]): void {
    for (const statement of statements.filter(isOwn).reverse()) {
      if (statement.name === "include") this.pending.push(statement);
    }
  }

  private async loadModule(include: Annotation): Promise<readonly Statement[]> {
    const name = this.nameIn(include);
    if (name === undefined) return [];
    let path: string;
    try {
      path = await this.disk.findModule(name, include.span);
    } catch (problem) {
      if (this.moduleNames.has(name)) return [];
      throw problem;
    }
    return this.isNew(path) ? this.load(this.disk.read(path, this.disk.nameOf(path), include.span)) : [];
  }

  private isNew(path: string): boolean {
    const before = this.identities.size;
    return this.identities.add(this.disk.identityOf(path)).size > before;
  }

  private async load(file: SourceFile): Promise<readonly Statement[]> {
    const { statements, diagnostics } = await parseProgram(file);
    this.files.push(file);
    for (const diagnostic of diagnostics) this.diagnostics.push(diagnostic);
    const found = statements.flatMap((statement) => this.detachOwn(statement));
    for (const annotation of found.filter(isOwn)) {
      if (annotation.name === "param") this.parameters.declare(annotation);
      const name = annotation.name === "module" ? this.nameIn(annotation) : undefined;
      if (name === undefined) continue;
      this.moduleNames.add(name);
      this.namesByFile.set(file, name);
    }
    return found;
  }

  /** In front of a rule these annotations would be mere metadata, which is never what was meant. */
  private detachOwn(statement: Statement): Statement | Statement[] {
    if ((statement.kind !== "rule" && statement.kind !== "fact") || !statement.annotations.some(isOwn)) {
      return statement;
    }
    const annotations = statement.annotations.filter(({ name }) => !OWN_ANNOTATIONS.has(name));
    const own = statement.annotations.filter(isOwn);
    for (const { name, span } of own) {
      const hint = "add a full stop after it";
      this.diagnostics.push(error("misplaced-annotation", `@${name} must stand alone`, { span, hint }));
    }
    return [...own, { ...statement, annotations }];
  }

  private nameIn({ name, args, span }: Annotation): string | undefined {
    const value = args.length === 1 ? literalValue(args[0]) : undefined;
    if (typeof value === "string" && value !== "") return value;
    const hint = `write @${name}("name").`;
    this.diagnostics.push(error("bad-annotation", `@${name} takes one name in quotes`, { span, hint }));
    return undefined;
  }

  /** Puts each module in the place of its include. Includes may be chained too deeply for recursion. */
  private expand(statements: readonly Statement[]): Statement[] {
    const expanded: Statement[] = [];
    const withReferences = new Set(this.files.filter((file) => file.text.includes("${")));
    const stack = statements.toReversed();
    for (let statement = stack.pop(); statement; statement = stack.pop()) {
      for (const inner of this.included.get(statement)?.toReversed() ?? []) stack.push(inner);
      if (statement.kind === "annotation" && OWN_ANNOTATIONS.has(statement.name)) continue;
      expanded.push(withReferences.has(statement.span.file) ? this.parameters.substitute(statement) : statement);
    }
    return expanded;
  }

  private async reporting(load: () => Promise<readonly Statement[]>): Promise<readonly Statement[]> {
    try {
      return await load();
    } catch (problem) {
      if (!(problem instanceof VadalogError)) throw problem;
      this.diagnostics.push(...problem.diagnostics);
      return [];
    }
  }
}
