import { type Draft, reportError } from "./draft.js";

/** The stand-alone annotations that this pass reads. */
export const EXPLANATION_ANNOTATIONS: readonly string[] = ["explain", "chase", "saveChaseGraph"];

export function readExplanationAnnotations(draft: Draft): void {
  for (const { name, span } of draft.annotations) {
    if (!EXPLANATION_ANNOTATIONS.includes(name)) continue;
    reportError(draft, "not-supported", `@${name} is not supported yet`, span, "remove it to run the rules alone");
  }
}
