import { EvaluationFault } from "../../src/functions/definition.js";

export const NULL = { kind: "null", label: 0 } as const;

/** The fault that a computation must end in. */
export function faultOf(compute: () => unknown): EvaluationFault {
  try {
    compute();
  } catch (thrown) {
    if (thrown instanceof EvaluationFault) return thrown;
    throw thrown;
  }
  throw new Error("there was no fault");
}
