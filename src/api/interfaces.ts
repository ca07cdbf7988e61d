import type { Diagnostic } from "../core/diagnostic.js";
import type { Column, PredicateInfo } from "../runtime/library/describe.js";
import type { Explanation } from "../runtime/library/reading.js";
import type { Rows } from "./catalogue.js";
import type { Limits, ReadOptions } from "./options.js";
import type { Row, Schema, Value } from "./values.js";

/** Program text, a file, text with the name that messages give it, or a program that was compiled before. */
export type Source = string | { readonly file: string } | NamedText | Program;

/** Text with the name that messages give it. A name that ends in `.md` marks a literate program. */
export interface NamedText {
  readonly text: string;
  readonly name?: string;
}

/** What turns sources into a program. */
export interface ProgramOptions extends Limits {
  /** In place of the values of `@param`. */
  readonly parameters?: Readonly<Record<string, Value>>;
  /** Parameters as `--params` reads them: a JSON object whose numbers stay exact. They come before `parameters`. */
  readonly parameterJson?: NamedText;
  /** Parameters as `--param` reads them, such as `1.0` or `{1,2}`. They come before all others. */
  readonly parameterTexts?: Readonly<Record<string, string>>;
  /** What relative paths start from. The default is that of a program among the sources, or the process's. */
  readonly workingDirectory?: string;
  /** Further folders in which to look for modules. */
  readonly includeFolders?: readonly string[];
  /** The file with connections. The default is vadalog.properties. */
  readonly configFile?: string;
  /** Allows no `@implement`, no write, no unconfigured connection and no file outside the working directory. */
  readonly sandbox?: boolean;
}

export interface CompileOptions<Types extends Schema = Schema> extends ProgramOptions {
  /** The types of some predicates' columns. Rows are checked against them on the way in and on the way out. */
  readonly types?: Types;
}

export interface CheckOptions extends ProgramOptions {
  /** By absolute path, texts to read in place of the files on disk. */
  readonly unsaved?: Readonly<Record<string, string>>;
}

export interface TestOptions extends ProgramOptions {
  /** The file with the facts that the outputs must be. */
  readonly expectedFile: string;
  /** Writes that file where it differs or is not there. */
  readonly update?: boolean;
  /** Makes every warning an error. */
  readonly strict?: boolean;
  /** Also gives the number of facts that each rule derived. */
  readonly coverage?: boolean;
}

export interface OpenOptions extends Limits {
  /** A folder with a `.facts` or `.csv` file for each input predicate that has no binding. */
  readonly factsDir?: string;
}

export interface RunOptions<Types extends Schema = Schema> extends OpenOptions, ReadOptions {
  /** Rows by predicate, besides the program's own facts. */
  readonly facts?: { readonly [Name in keyof Types & string]?: Rows<Row<Types, Name>> } & {
    readonly [name: string]: Rows<readonly Value[]> | undefined;
  };
  /** The predicates to give, in place of every `@output` and every write. */
  readonly outputs?: readonly string[];
}

export interface QueryOptions extends ReadOptions {
  /** Values for some of the query's variables. Unlike values that are pasted into its text, they cannot change it. */
  readonly where?: Readonly<Record<string, Value>>;
  /** The variables whose values make an answer, as those of a rule's head would. The default is all. */
  readonly select?: readonly string[];
}

export interface Result<Types extends Schema = Schema> {
  /** The outputs that were not written to a binding, in the program's order. */
  readonly outputs: readonly string[];
  /** What reading the sources had to say. */
  readonly warnings: readonly Diagnostic[];
  facts<Name extends string>(predicate: Name): Row<Types, Name>[];
  /** A column's type is the declared one, or else that of all its constants, or else `any`. */
  columns(predicate: string): readonly Column[];
}

export interface Update {
  /** How many facts the rules derived. */
  readonly derived: number;
  /** The predicates that were evaluated afresh. The others were unaffected, or followed the changes fact by fact. */
  readonly recomputed: readonly string[];
  /** The constraints with `@onViolation("warn")` that the facts now violate, if there are any. */
  readonly warnings?: readonly Diagnostic[];
}

/** A checked program. It holds no thread and never changes, so it can be run and opened many times, also at once. */
export interface Program<Types extends Schema = Schema> {
  readonly predicates: readonly PredicateInfo[];
  readonly warnings: readonly Diagnostic[];
  /** Evaluates the outputs once, as `vadalog run` does, and writes those that are bound. */
  run(options?: RunOptions<Types>): Promise<Result<Types>>;
  /** Reads the sources into a session. The limits, but for the signal, are the defaults of its calls. */
  open(options?: OpenOptions): Promise<Session<Types>>;
}

/** Facts to read. Each read first derives what is missing, within its limits. */
export interface Snapshot<Types extends Schema = Schema> {
  /** A predicate's facts as an output has them: cast by `@model`, filtered by `@post`, and sorted. */
  facts<Name extends string>(predicate: Name, options?: ReadOptions): Promise<Row<Types, Name>[]>;
  /** The same facts one by one, as they are when the first is asked for. */
  stream<Name extends string>(predicate: Name, options?: ReadOptions): AsyncIterable<Row<Types, Name>>;
  holds<Name extends string>(predicate: Name, row: Row<Types, Name>, options?: ReadOptions): Promise<boolean>;
  /** The values of the variables in each match of a rule body, such as `path(1,X), not closed(X)`. */
  query(pattern: string, options?: QueryOptions): Promise<Record<string, Value>[]>;
  /** The answers to a query as the text of facts: those that match a lone atom, or else facts of `answer`. */
  print(pattern: string, options?: QueryOptions): Promise<string>;
  /** Why a fact or a pattern such as `path(1,X)` holds, or why it does not. `#F` stands for a contradiction. */
  explain(fact: string, options?: ReadOptions): Promise<Explanation>;
  /** A layer that starts with these facts. Nothing else sees its changes. */
  whatIf(): Promise<Session<Types>>;
  close(): Promise<void>;
  [Symbol.asyncDispose](): Promise<void>;
}

/** Facts that change, and all that follows from them. Calls take effect in the order in which they are made. */
export interface Session<Types extends Schema = Schema> extends Snapshot<Types> {
  /** What reading the sources had to say. */
  readonly warnings: readonly Diagnostic[];
  /** Adds all the rows, or none if one is bad, and counts those that were not given before. */
  add<Name extends string>(predicate: Name, rows: Rows<Row<Types, Name>>, options?: Limits): Promise<number>;
  /** Adds facts that are written as in a program. */
  add(text: string, options?: Limits): Promise<number>;
  /** Takes back given facts, and counts them. A fact that a rule still derives goes on holding. */
  remove<Name extends string>(predicate: Name, rows: Rows<Row<Types, Name>>, options?: Limits): Promise<number>;
  remove(text: string, options?: Limits): Promise<number>;
  /** Brings the derived facts up to date now, and not at the next read. */
  run(options?: Limits): Promise<Update>;
  /** The facts as they are now, whatever is changed later. */
  snapshot(): Promise<Snapshot<Types>>;
}
