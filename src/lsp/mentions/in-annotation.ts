import { textOf } from "../../core/source.js";
import type { Annotation, Expression } from "../../syntax/ast.js";
import { ABOUT_A_PREDICATE } from "../../syntax/vadoc.js";
import { type Mention, mentionAt, mentionsMatching, parametersIn } from "./mention.js";

/** The text between the quotes of a string, as it is written. */
interface Quoted {
  readonly text: string;
  readonly start: number;
}

const DECLARING: ReadonlySet<string> = new Set(["input", "bind", "qbind", "model"]);
const PREDICATE = /(?<![\p{L}\d_]|\$\{)(\p{Ll}[\p{L}\d_]*)/dgu;
/** The `person` of the column type `person[id]`. */
const MODEL_OF_A_TYPE = /:[\s[{]*(\p{Ll}[\p{L}\d_]*)\[/dgu;
const EXPLAINED = /(?<=predicates\s*=\s*)(?:'[^']*'|[\p{L}\d_]+)/u;

/** The names in an annotation that stands alone. Most of them are inside its strings. */
export function mentionsInAnnotation({ name, args, span }: Annotation): Mention[] {
  const strings = args.map(quoted);
  const [first, second] = strings;
  return [
    mentionAt("annotation", name, span.start + 1),
    ...strings.flatMap((string) => (string ? parametersIn(string.text, string.start) : [])),
    ...(first ? mentionsInSubject(name, first) : []),
    ...(name === "model" && second ? mentionsMatching("predicate", MODEL_OF_A_TYPE, second.text, second.start) : []),
  ];
}

/** The names in the first string of an annotation. */
export function mentionsInSubject(annotation: string, { text, start }: Quoted): Mention[] {
  if (annotation === "include") return [mentionAt("include", text, start)];
  if (annotation === "param") return [mentionAt("parameter", text, start, "definition")];
  if (annotation === "implement") return [mentionAt("function", text, start, "definition")];
  if (annotation === "explain") {
    const listed = EXPLAINED.exec(text);
    return listed ? mentionsMatching("predicate", PREDICATE, listed[0], start + listed.index) : [];
  }
  if (!ABOUT_A_PREDICATE.has(annotation)) return [];
  return mentionsMatching("predicate", PREDICATE, text, start).map((mention) => {
    // In a model's `engineer(person)`, the name in brackets is another model's.
    const isInBrackets = /^\s*\)/.test(text.slice(mention.end - start));
    return DECLARING.has(annotation) && !isInBrackets ? { ...mention, role: "declaration" } : mention;
  });
}

function quoted(argument: Expression): Quoted | undefined {
  if (argument.kind !== "constant" || typeof argument.value !== "string") return undefined;
  return { text: textOf(argument.span).slice(1, -1), start: argument.span.start + 1 };
}
