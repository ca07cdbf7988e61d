import { placeOf } from "../../core/source.js";
import { findFunction, LIBRARIES } from "../../functions/table.js";
import type { Annotation } from "../../syntax/ast.js";
import type { Draft } from "../draft.js";
import { listed, suggest } from "../wording.js";
import { AnnotationProblem, textArgument } from "./arguments.js";

const IDENTIFIER = /^[A-Za-z_]\w*$/;

export function readLibrary(draft: Draft, annotation: Annotation): void {
  const prefix = textArgument(annotation, 0, "the prefix").replace(/:$/, "");
  const library = textArgument(annotation, 1, "the library's name").replace(/:$/, "");
  if (!IDENTIFIER.test(prefix))
    throw new AnnotationProblem("a prefix is a name and a colon", undefined, annotation.args[0].span);
  if (!LIBRARIES.includes(library)) {
    const hint = suggest(library, LIBRARIES, `the libraries are ${listed(LIBRARIES)}`);
    throw new AnnotationProblem(`there is no library "${library}"`, hint, annotation.args[1].span);
  }
  const earlier = draft.libraries.get(prefix) ?? library;
  if (earlier !== library)
    throw new AnnotationProblem(`${prefix}: already stands for ${earlier}`, "choose another prefix");
  draft.libraries.set(prefix, library);
}

export function readImplementation(draft: Draft, annotation: Annotation): void {
  const { args, span } = annotation;
  const name = textArgument(annotation, 0, "the function's name");
  const language = textArgument(annotation, 1, "the language");
  const path = textArgument(annotation, 2, "the file");
  const exportName = textArgument(annotation, 3, "the export's name");
  const builtIn = findFunction(name);
  if (builtIn?.name === name && !builtIn.added)
    throw new AnnotationProblem(`${name} is a built-in function`, "give yours another name", args[0].span);
  const earlier = draft.implementations.get(name);
  if (earlier && (earlier.path !== path || earlier.exportName !== exportName)) {
    throw new AnnotationProblem(
      `${name} is already implemented, at ${placeOf(earlier.span)}`,
      "give one of them another name",
    );
  }
  // Even a refused function is known, so that its calls are not reported as well.
  draft.implementations.set(name, { name, path, exportName, span });
  if (draft.options.sandbox) {
    throw new AnnotationProblem(
      "@implement is not allowed in the sandbox",
      "use the built-in functions, or run without --sandbox",
    );
  }
  if (!["javascript", "js"].includes(language.toLowerCase())) {
    throw new AnnotationProblem(`@implement runs only "javascript", not "${language}"`, undefined, args[1].span);
  }
}

export function readExecutionMode(draft: Draft, annotation: Annotation): void {
  const mode = textArgument(annotation, 0, "the mode").toLowerCase();
  if (mode !== "streaming" && mode !== "distributed") {
    throw new AnnotationProblem(`there is no execution mode "${mode}"`, 'the modes are "streaming" and "distributed"');
  }
  draft.executionMode = mode;
}

/** It takes effect once all the warnings are known. */
export function readAllowance(_draft: Draft, annotation: Annotation): void {
  textArgument(annotation, 0, "the warning's code");
}

export function readRelaxedSafety(draft: Draft): void {
  draft.relaxedSafety = true;
}
