import type { CheckedProgram } from "../analysis/program.js";
import type { ExternalRule } from "../analysis/rules.js";
import type { LoadContext } from "../connectors/index.js";
import { ExitCode, failure } from "../core/diagnostic.js";
import type { Database } from "../engine/storage/database.js";

export interface ExternalContext {
  readonly program: CheckedProgram;
  readonly sources: LoadContext;
  readonly threads?: number;
  readonly maxMemoryBytes?: number;
}

type ExternalHandler = (rule: ExternalRule, database: Database, context: ExternalContext) => Promise<void>;

/** Who evaluates each `ExternalRule.feature`. A handler imports its feature only when a program uses it. */
const HANDLERS: Readonly<Record<string, ExternalHandler | undefined>> = {
  query: async (rule, database, { sources }) =>
    (await import("../connectors/index.js")).runQuery(rule, database, sources),
};

export async function runExternal(rule: ExternalRule, database: Database, context: ExternalContext): Promise<void> {
  const handler = HANDLERS[rule.feature];
  if (!handler) {
    throw failure(ExitCode.program, "not-supported", `${rule.feature} rules are not supported yet`, {
      span: rule.span,
    });
  }
  await handler(rule, database, context);
}
