import type { Position, Range } from "vscode-languageserver";
import { TextDocument } from "vscode-languageserver-textdocument";
import { type SourceFile, textOf } from "../core/source.js";
import type { WrittenStatement } from "../syntax/ast.js";
import { isLiterate, programText } from "../syntax/literate.js";
import { parseAsWritten } from "../syntax/parse.js";
import { startOf } from "../syntax/walk.js";
import { documentModule, type ModuleDoc } from "../vadoc/model.js";
import { mentionsBetweenStatements } from "./mentions/between-statements.js";
import { mentionsInStatement } from "./mentions/in-statement.js";
import type { Mention } from "./mentions/mention.js";

const MODULE_ANNOTATION = /^@(include|module|param)\b/;

/** One version of a file's text, and what has been worked out from it so far. Its `path` is absolute. */
export class Source {
  readonly file: SourceFile;
  private readonly document: TextDocument;
  private parsed: Promise<readonly WrittenStatement[]> | undefined;
  private found: readonly Mention[] | undefined;
  private documented: ModuleDoc | undefined;

  constructor(
    readonly uri: string,
    readonly path: string,
    readonly text: string,
  ) {
    this.file = { path, text };
    this.document = TextDocument.create(uri, "vadalog", 0, text);
  }

  offsetAt(position: Position): number {
    return this.document.offsetAt(position);
  }

  rangeOf({ start, end }: { readonly start: number; readonly end: number }): Range {
    return { start: this.document.positionAt(start), end: this.document.positionAt(end) };
  }

  /** The statements whose syntax is correct. */
  statements(): Promise<readonly WrittenStatement[]> {
    this.parsed ??= parseAsWritten(this.file).then(({ statements }) => statements);
    return this.parsed;
  }

  async documentation(): Promise<ModuleDoc> {
    this.documented ??= documentModule(this.file, await this.statements());
    return this.documented;
  }

  /** In the order of the text, and also from statements that are half written. */
  async mentions(): Promise<readonly Mention[]> {
    this.found ??= mentionsIn(programText(this.file), await this.statements());
    return this.found;
  }

  /** Whether the name is that of a predicate which `@private` keeps to this file. */
  async hides({ kind, name }: Pick<Mention, "kind" | "name">): Promise<boolean> {
    if (kind !== "predicate" || !this.text.includes("@private")) return false;
    return (await this.documentation()).predicates.some((predicate) => predicate.private && predicate.name === name);
  }

  async mentionAt(position: Position): Promise<Mention | undefined> {
    const offset = this.offsetAt(position);
    return (await this.mentions()).findLast(({ start, end }) => start <= offset && offset <= end);
  }

  /** A text with only the annotations that tie files together, which is far quicker to resolve than the whole. */
  async skeleton(): Promise<string> {
    if (!/@(include|module|param)/.test(this.text)) return "";
    const annotations = (await this.statements()).flatMap(({ kind, span }) =>
      kind === "annotation" ? textOf(span) : [],
    );
    const code = annotations.filter((text) => MODULE_ANNOTATION.test(text)).join("\n");
    return isLiterate(this.file) ? `\`\`\`vadalog\n${code}\n\`\`\`` : code;
  }
}

function mentionsIn(code: string, statements: readonly WrittenStatement[]): Mention[] {
  const parts: Mention[][] = [];
  let at = 0;
  for (const statement of statements) {
    parts.push(mentionsBetweenStatements(code.slice(at, startOf(statement)), at), mentionsInStatement(statement));
    at = statement.span.end;
  }
  parts.push(mentionsBetweenStatements(code.slice(at), at));
  return parts.flat().sort((a, b) => a.start - b.start);
}
