// The one interpreter of control flow. An executor supplies the actions.
import type { Statement } from "./statements.js";

type Tagged = { readonly kind: string };
type Control<Kind> = Exclude<Statement<Kind>, Kind>;

/** True if the action changed or found something. */
export type Outcome = boolean | undefined;

export function execute<Kind extends Tagged>(
  statements: readonly Statement<Kind>[],
  perform: (action: Kind) => Outcome,
): void {
  const actions = walk(statements, new Map());
  for (let next = actions.next(); !next.done; ) next = actions.next(perform(next.value));
}

export async function executeAsync<Kind extends Tagged>(
  statements: readonly Statement<Kind>[],
  perform: (action: Kind) => Outcome | Promise<Outcome>,
): Promise<void> {
  const actions = walk(statements, new Map());
  for (let next = actions.next(); !next.done; ) {
    const outcome = perform(next.value);
    next = actions.next(outcome instanceof Promise ? await outcome : outcome);
  }
}

export function isControl<Kind extends Tagged>(statement: Statement<Kind>): statement is Control<Kind> {
  return statement.kind === "loop" || statement.kind === "exit" || statement.kind === "branch";
}

/** Yields each action and is given its outcome. It returns true when it leaves a loop. */
function* walk<Kind extends Tagged>(
  statements: readonly Statement<Kind>[],
  failedTests: Map<unknown, number>,
): Generator<Kind, boolean, Outcome> {
  for (const statement of statements) {
    if (!isControl(statement)) {
      yield statement as Kind;
      continue;
    }
    if (statement.kind === "loop") {
      const failed = new Map<unknown, number>();
      while (!(yield* walk(statement.body, failed)));
    } else if (statement.kind === "branch") {
      if (yield* walk((yield statement.test) ? statement.passed : statement.failed, failedTests)) return true;
    } else {
      const failures = (yield statement.unless) ? 0 : (failedTests.get(statement) ?? 0) + 1;
      if (failures > (statement.patience ?? 0)) return true;
      failedTests.set(statement, failures);
    }
  }
  return false;
}
