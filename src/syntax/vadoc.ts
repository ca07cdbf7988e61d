import type { SourceFile } from "../core/source.js";
import type { Annotation, WrittenStatement } from "./ast.js";
import { programText } from "./literate.js";
import { startOf } from "./walk.js";

/** What a `@term` or `@exports` tag says. */
export interface VadocTag {
  readonly name: string;
  readonly type?: string;
  readonly description: string;
}

/** A run of `%%` lines. */
export interface Vadoc {
  /** Paragraphs are separated by a blank line. */
  readonly description: string;
  readonly terms: readonly VadocTag[];
  readonly exports: readonly VadocTag[];
  /** The name after a `@module` tag, which may be empty. */
  readonly module?: string;
}

export interface FileVadoc {
  /** The comments that stand right above a statement. */
  readonly attached: ReadonlyMap<WrittenStatement, Vadoc>;
  /** The comments that a blank line, a plain comment or the end of the file follows. */
  readonly detached: readonly Vadoc[];
}

/** The annotations whose first argument names a predicate. */
export const ABOUT_A_PREDICATE: ReadonlySet<string> = new Set(
  "input output private bind qbind unbind mapping model post update delete temporalMapping temporalMappings timeMapping".split(
    " ",
  ),
);

const TAG = /^@(term|exports|module)(?:\s+|$)/;

/** Finds a file's Vadoc comments. `statements` are those that `parseAsWritten` gave for it. */
export function readVadoc(file: SourceFile, statements: readonly WrittenStatement[]): FileVadoc {
  const text = programText(file);
  const attached = new Map<WrittenStatement, Vadoc>();
  const detached: Vadoc[] = [];
  const readBetween = (start: number, end: number, next: WrittenStatement | undefined): void => {
    const between = text.slice(start, end);
    if (!between.includes("%%")) return;
    // The first line holds the end of the statement before, and the last the start of the next.
    const lines = between.split(/\r\n?|\n/).slice(start === 0 ? 0 : 1);
    let run: string[] = [];
    [...lines, ""].forEach((line, index) => {
      if (/^\s*%%/.test(line)) {
        run.push(line.replace(/^\s*%+/, "").trim());
      } else if (run.length > 0) {
        if (next && index === lines.length - 1) attached.set(next, parseVadoc(run));
        else detached.push(parseVadoc(run));
        run = [];
      }
    });
  };
  let at = 0;
  for (const statement of statements) {
    readBetween(at, startOf(statement), statement);
    const lastAnnotation = statement.kind === "annotation" ? undefined : statement.annotations.at(-1);
    if (lastAnnotation) readBetween(lastAnnotation.span.end, statement.span.start, statement);
    at = statement.span.end;
  }
  readBetween(at, text.length, undefined);
  return { attached, detached };
}

/** A tag's text goes on until a blank line or the next tag. All other lines are the description. */
function parseVadoc(lines: readonly string[]): Vadoc {
  const prose: string[] = [];
  const tags: { tag: string; text: string }[] = [];
  let open: { text: string } | undefined;
  for (const line of lines) {
    const match = TAG.exec(line);
    if (match) {
      tags.push({ tag: match[1], text: line.slice(match[0].length) });
      open = match[1] === "module" ? undefined : tags.at(-1);
    } else if (open && line !== "") {
      open.text += ` ${line}`;
    } else {
      open = undefined;
      prose.push(line);
    }
  }
  const textsOf = (name: string): string[] => tags.filter(({ tag }) => tag === name).map(({ text }) => text.trim());
  return {
    description: prose
      .join("\n")
      .replace(/\n{3,}/g, "\n\n")
      .trim(),
    terms: textsOf("term").map(parseTag),
    exports: textsOf("exports").flatMap(parseExports),
    module: textsOf("module")[0],
  };
}

/** Reads `{type} name description`, of which the type and the description may be missing. */
function parseTag(text: string): VadocTag {
  const typeEnd = endOfType(text);
  const rest = text.slice(typeEnd).trim();
  const [name] = rest.split(/\s/, 1);
  const description = rest.slice(name.length).replace(/^\s+(- )?/, "");
  return typeEnd === 0 ? { name, description } : { name, type: text.slice(1, typeEnd - 1).trim(), description };
}

/** A type may hold braces of its own, as a set's does. */
function endOfType(text: string): number {
  let depth = 0;
  for (let at = 0; at < text.length && text[0] === "{"; at++) {
    if (text[at] === "{") depth++;
    if (text[at] === "}" && --depth === 0) return at + 1;
  }
  return 0;
}

function parseExports(text: string): VadocTag[] {
  const isList = /^[^\s,]+(\s*,\s*[^\s,]+)+$/.test(text);
  return (isList ? text.split(",") : [text]).map((part) => parseTag(part.trim()));
}

/** The predicates that a statement defines or is about. */
export function subjectsOf(statement: WrittenStatement): string[] {
  if (statement.kind === "fact") return [statement.atom.predicate];
  if (statement.kind === "rule") {
    return statement.head.kind === "atoms" ? [...new Set(statement.head.atoms.map((atom) => atom.predicate))] : [];
  }
  const subject = ABOUT_A_PREDICATE.has(statement.name) ? firstString(statement) : undefined;
  // A model names its predicate outside the brackets of `engineer(person)` or `(person)manages(engineer)`.
  return subject === undefined ? [] : [subject.replace(/\([^()]*\)/g, "").trim()];
}

export function firstString({ args: [first] }: Annotation): string | undefined {
  return first?.kind === "constant" && typeof first.value === "string" ? first.value : undefined;
}
