import { nearestName } from "../../core/nearest.js";
import type { Annotation } from "../../syntax/ast.js";
import { type Draft, reportError } from "../draft.js";
import { readChase, readExplain, readSaveChaseGraph } from "../explanation-annotations.js";
import { readTolerance } from "../tolerances.js";
import { argumentRange } from "../wording.js";
import { AnnotationProblem, predicateArgument } from "./arguments.js";
import { readBinding, readChange, readInput, readMapping, readOutput, readPost, readUnbind } from "./data.js";
import { readModel } from "./model.js";
import { readAllowance, readExecutionMode, readImplementation, readLibrary, readRelaxedSafety } from "./settings.js";

export interface AnnotationDefinition {
  readonly name: string;
  readonly minArgs: number;
  readonly maxArgs: number;
  /** Arguments that show how it is written. */
  readonly example: string;
  /** Older programs may have its name in front of a rule or fact, where it is a note and no slip. */
  readonly mayBeNote?: boolean;
  readonly read: (draft: Draft, annotation: Annotation) => void;
}

const ANNOTATIONS: readonly AnnotationDefinition[] = [
  { name: "input", minArgs: 1, maxArgs: 1, example: '("p")', read: readInput },
  { name: "output", minArgs: 1, maxArgs: 1, example: '("p")', read: readOutput },
  { name: "bind", minArgs: 4, maxArgs: 4, example: '("p","csv","folder","p.csv")', read: readBinding },
  { name: "qbind", minArgs: 4, maxArgs: 4, example: '("p","postgres","database","select …")', read: readBinding },
  { name: "unbind", minArgs: 1, maxArgs: 1, example: '("p")', mayBeNote: true, read: readUnbind },
  { name: "mapping", minArgs: 4, maxArgs: 4, example: '("p",0,"id","int")', read: readMapping },
  { name: "update", minArgs: 2, maxArgs: 2, example: '("p",{0})', read: readChange },
  { name: "delete", minArgs: 2, maxArgs: 2, example: '("p",{0})', read: readChange },
  { name: "post", minArgs: 2, maxArgs: 2, example: '("p","orderby(1)")', read: readPost },
  { name: "model", minArgs: 2, maxArgs: 3, example: `("p","['id:int', 'name:string']")`, read: readModel },
  { name: "private", minArgs: 1, maxArgs: 1, example: '("p")', mayBeNote: true, read: predicateArgument },
  { name: "allow", minArgs: 1, maxArgs: 1, example: '("misspelt-variable")', mayBeNote: true, read: readAllowance },
  { name: "tolerance", minArgs: 2, maxArgs: 2, example: '("p",0.000001)', mayBeNote: true, read: readTolerance },
  { name: "library", minArgs: 2, maxArgs: 2, example: '("m:","math")', read: readLibrary },
  { name: "implement", minArgs: 4, maxArgs: 4, example: '("f","javascript","./f.mjs","f")', read: readImplementation },
  { name: "executionMode", minArgs: 1, maxArgs: 1, example: '("streaming")', read: readExecutionMode },
  { name: "relaxedSafety", minArgs: 0, maxArgs: 0, example: "", read: readRelaxedSafety },
  { name: "explain", minArgs: 1, maxArgs: 3, example: '("csv","folder","why.csv")', read: readExplain },
  { name: "chase", minArgs: 3, maxArgs: 3, example: '("csv","folder","chase.csv")', read: readChase },
  { name: "saveChaseGraph", minArgs: 2, maxArgs: 2, example: '("folder","graph.json")', read: readSaveChaseGraph },
];

/** The stand-alone annotations of temporal programs. `@config` is accepted, and changes nothing. */
export const TEMPORAL_ANNOTATIONS: readonly string[] = [
  "temporal",
  "temporalType",
  "timeGranularity",
  "temporalMapping",
  "temporalMappings",
  "timeMapping",
  "config",
];

const MODULE_ANNOTATIONS: readonly string[] = ["module", "include", "param"];

export function isCoreAnnotation(name: string): boolean {
  return MODULE_ANNOTATIONS.includes(name) || ANNOTATIONS.some((one) => one.name === name && !one.mayBeNote);
}

/** Every name that may stand alone, without its `@`. */
export function annotationNames(): string[] {
  return [...ANNOTATIONS.map(({ name }) => name), ...MODULE_ANNOTATIONS, ...TEMPORAL_ANNOTATIONS];
}

/** An example of how an annotation is written, if the table has one. */
export function annotationUsage(name: string): string | undefined {
  const definition = ANNOTATIONS.find((candidate) => candidate.name === name);
  return definition && `@${name}${definition.example}.`;
}

export function readAnnotations(draft: Draft): void {
  const known = annotationNames();
  for (const annotation of draft.annotations) {
    const { name, span } = annotation;
    const definition = ANNOTATIONS.find((candidate) => candidate.name === name);
    if (definition) readAnnotation(draft, definition, annotation);
    if (known.includes(name)) continue;
    const nearest = nearestName(name, known);
    const hint = nearest
      ? `did you mean @${nearest}?`
      : "to keep it as a note on the next rule or fact, leave out its full stop";
    reportError(draft, "unknown-annotation", `there is no annotation @${name}`, span, hint);
  }
}

export function readAnnotation(draft: Draft, definition: AnnotationDefinition, annotation: Annotation): void {
  const { name, minArgs, maxArgs, example, read } = definition;
  const usage = `write it like @${name}${example}.`;
  const given = annotation.args.length;
  if (given < minArgs || given > maxArgs) {
    reportError(
      draft,
      "bad-annotation",
      `@${name} takes ${argumentRange(minArgs, maxArgs)}, not ${given}`,
      annotation.span,
      usage,
    );
    return;
  }
  try {
    read(draft, annotation);
  } catch (problem) {
    if (!(problem instanceof AnnotationProblem)) throw problem;
    reportError(draft, "bad-annotation", problem.message, problem.span ?? annotation.span, problem.hint ?? usage);
  }
}
