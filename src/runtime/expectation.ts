import { ExitCode, failure, type VadalogError } from "../core/diagnostic.js";
import type { SourceFile } from "../core/source.js";
import { compareFacts } from "../output/expect/compare.js";
import { parseExpected } from "../output/expect/expected.js";
import type { Outputs } from "./write.js";

/** Gives the failure to report if the outputs are not the expected ones. */
export type Expectation = (outputs: Outputs) => VadalogError | undefined;

/** An output that goes to a target is compared only if the file mentions it, or if nothing is printed. */
export async function expectationOf(file: SourceFile): Promise<Expectation> {
  const expected = await parseExpected(file);
  const mentioned = new Set(expected.groups.map((group) => group.predicate));
  return ({ printed, bound, dictionary }: Outputs): VadalogError | undefined => {
    const tables = [...printed, ...bound.filter(({ name }) => printed.length === 0 || mentioned.has(name))];
    const difference = compareFacts(tables, expected, dictionary);
    if (!difference) return undefined;
    const message = `the output is not what ${file.path} expects: ${difference.summary}`;
    return failure(ExitCode.unexpectedOutput, "unexpected-output", message, { notes: difference.lines });
  };
}
