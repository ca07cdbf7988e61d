import type { Annotation } from "../syntax/ast.js";
import { AnnotationProblem, textArgument } from "./annotations/arguments.js";
import { parseEndpoint } from "./annotations/endpoint.js";
import type { Endpoint, ExplanationRequests } from "./declarations.js";
import { type Draft, nameInFile, reportError } from "./draft.js";
import { suggest } from "./wording.js";

const OWN_OPTIONS: readonly string[] = ["chase", "predicates", "llm"];
const CHASE_COLUMNS = 4;

export function asksForExplanations({ explain, chaseRows, chaseGraphs }: ExplanationRequests): boolean {
  return explain.length + chaseRows.length + chaseGraphs.length > 0;
}

export function readExplain(draft: Draft, annotation: Annotation): void {
  const { span } = annotation.args[0];
  const { kind, options } = kindArgument(annotation);
  const flag = (name: string): boolean => {
    const value = options.get(name)?.toLowerCase() ?? "true";
    if (value === "true" || value === "false") return value === "true";
    throw new AnnotationProblem(`the option ${name} cannot be '${value}'`, "it takes 'true' or 'false'", span);
  };
  const names = options.get("predicates")?.match(/[^\s,[\]'"]+/g);
  if (names === null) throw new AnnotationProblem("predicates= names no predicate", "write predicates='p,q'", span);
  const others = new Map([...options].filter(([name]) => !OWN_OPTIONS.includes(name)));
  const isConsole = kind.toLowerCase() === "console";
  for (const name of isConsole ? others.keys() : []) {
    const hint = suggest(name, OWN_OPTIONS, `the known ones are ${OWN_OPTIONS.join(", ")}`);
    throw new AnnotationProblem(`the console has no option ${name}`, hint, span);
  }
  if (!isConsole && annotation.args.length < 3) {
    const hint = suggest(kind, ["console"], 'write @explain("console"). or @explain("csv","folder","why.csv").');
    throw new AnnotationProblem(`@explain to ${kind} needs a folder or database, and a file or table`, hint);
  }
  draft.explanations.explain.push({
    target: isConsole ? undefined : { kind, options: others, ...placeArguments(annotation, 1) },
    predicates: names && [...new Set(names.map((name) => nameInFile(draft, name, span)))],
    fromStoredRows: !flag("chase"),
    reports: flag("llm"),
    span: annotation.span,
  });
}

export function readChase(draft: Draft, annotation: Annotation): void {
  draft.explanations.chaseRows.push({ ...kindArgument(annotation), ...placeArguments(annotation, 1) });
}

export function readSaveChaseGraph(draft: Draft, annotation: Annotation): void {
  draft.explanations.chaseGraphs.push({ kind: "json", options: new Map(), ...placeArguments(annotation, 0) });
}

function kindArgument(annotation: Annotation): Pick<Endpoint, "kind" | "options"> {
  const endpoint = parseEndpoint(textArgument(annotation, 0, "the kind of target"));
  if (!("problem" in endpoint)) return endpoint;
  const hint = "write options as name=value, with quotes around a value that has a comma: predicates='p,q'";
  throw new AnnotationProblem(endpoint.problem, hint, annotation.args[0].span);
}

function placeArguments(annotation: Annotation, first: number): Pick<Endpoint, "outer" | "inner" | "span"> {
  return {
    outer: textArgument(annotation, first, "the folder or database"),
    inner: textArgument(annotation, first + 1, "the file or table"),
    span: annotation.span,
  };
}

/** Checks what each `@explain` names, once every predicate is known. */
export function checkExplanationRequests(draft: Draft): void {
  for (const { predicates = [], fromStoredRows, span } of draft.explanations.explain) {
    if (!fromStoredRows) {
      for (const name of predicates.filter((one) => !draft.predicates.has(one))) {
        const hint = suggest(name, draft.predicates.keys(), "to explain stored chase rows, add chase=false");
        reportError(draft, "unknown-predicate", `@explain names ${name}, which the program does not have`, span, hint);
      }
    } else if (![...draft.outputs].some((name) => holdsChaseRows(draft.predicates.get(name)?.arity))) {
      const hint = "output a predicate with the columns Fact, ProvenanceLeft, ProvenanceRight and Rule";
      reportError(draft, "no-chase-rows", "with chase=false, an @output must supply the chase rows", span, hint);
    }
  }
}

export function holdsChaseRows(arity: number | undefined): boolean {
  return (arity ?? CHASE_COLUMNS) === CHASE_COLUMNS;
}
