import { placeOfStep, type Report, type Step } from "../explanation.js";

/** What a reader is told about a step, beside its fact. */
export function remarkOn(step: Step): string {
  const place = placeOfStep(step);
  switch (step.kind) {
    case "given":
      return place ? `given at ${place}` : "given";
    case "derived":
      return `by ${place ?? step.rule?.text}`;
    case "missing":
      return "does not hold";
    case "attempt":
      return place ?? "";
    case "matched":
      return "holds";
    case "failed":
      return "fails";
    default:
      return step.remark ?? "";
  }
}

/** Stands before every report, so that nobody takes it for the derivation. */
export function reportHeading({ model }: Report): string {
  return `Model-written report (${model}), not checked`;
}
