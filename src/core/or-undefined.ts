/** The result of a call whose failure only means that there is no answer, such as a look at a missing file. */
export function orUndefined<Result>(call: () => Result): Result | undefined {
  try {
    return call();
  } catch {
    return undefined;
  }
}
