import { deserialize, serialize } from "node:v8";
import type { Predicate } from "../../analysis/program.js";
import type { Diagnostic } from "../../core/diagnostic.js";
import { formatValue } from "../../core/literal.js";
import type { Value } from "../../core/value.js";
import type { Update } from "../../exec/incremental/materialisation.js";
import { FORMATS } from "../../output/formats.js";
import { NullNames } from "../../output/null-names.js";
import { outputTable } from "../../output/output-table.js";
import type { CompileRequest } from "../compile.js";
import { type Compiled, compile, diagnose } from "../compile.js";
import type { Limits } from "../evaluate.js";
import type { Host } from "../host.js";
import type { Inputs } from "../load.js";
import { runProgram } from "../run.js";
import { warningsOfConstraints } from "../violations.js";
import { heedingWarnings } from "../warnings.js";
import type { Batch, Edit } from "./batch.js";
import { describePredicates, isOwn, type PackedTable, type PredicateInfo, packTable } from "./describe.js";
import { parseFacts, withFacts } from "./given-facts.js";
import type { Pattern } from "./question.js";
import { answer, type Explanation, explain, holds } from "./reading.js";
import { type Origin, Workspace } from "./workspace.js";

/** A compiled program as bytes, which the caller's thread keeps and never reads. */
export type Image = Uint8Array;

export interface Description {
  readonly image: Image;
  readonly predicates: readonly PredicateInfo[];
  readonly warnings: readonly Diagnostic[];
}

interface Moment {
  readonly at?: Value;
}

interface RunRequest extends Pick<Inputs, "factsDir">, Limits, Moment {
  readonly image: Image;
  readonly only?: readonly string[];
  /** A predicate that is here with no batch counts as given too. */
  readonly rows: ReadonlyMap<string, readonly Batch[]>;
}

/** What every call on a session starts with. */
export interface Visit {
  /** Present if this thread does not have the session yet. */
  readonly resume?: { readonly image: Image; readonly origin: Origin };
  /** They lead from the facts of the last call to those that this one is about. */
  readonly edits: readonly Edit[];
  readonly limits: Limits;
  /** Whether the caller may stop the call at a time limit, and must then know the rules to name one. */
  readonly hasTimeout: boolean;
}

let workspace: Workspace | undefined;

/** What the library asks of a worker. A worker has one session at most. */
export const CALLS = {
  async compile(request: CompileRequest): Promise<Description> {
    const compiled = await compile(request);
    const warnings = compiled.diagnostics.filter(({ code }) => code !== "no-output");
    return { image: serialize(compiled), predicates: describePredicates(compiled.program), warnings };
  },

  async check(request: CompileRequest): Promise<readonly Diagnostic[]> {
    return (await diagnose(request)).diagnostics;
  },

  async run({ image, rows, at, ...request }: RunRequest, host: Host): Promise<PackedTable[]> {
    const compiled: Compiled = deserialize(image);
    const tables: PackedTable[] = [];
    const { workingDirectory } = compiled.environment;
    const moment = at === undefined ? undefined : formatValue(at);
    await runProgram(
      { ...request, entries: [], workingDirectory, at: moment, format: "json", isSilent: true },
      { ...host, stdin: undefined, printing: (table, dictionary) => tables.push(packTable(table, dictionary)) },
      { ...compiled, program: withFacts(compiled.program, rows), diagnostics: [] },
    );
    return tables;
  },

  async open(request: Inputs & { readonly image: Image }, host: Host): Promise<{ origin: Origin; facts: Batch[] }> {
    host.enterPhase?.("load");
    const compiled: Compiled = deserialize(request.image);
    workspace = await heedingWarnings(compiled, false, { ...host, stdin: undefined }, (heeding) =>
      Workspace.load(compiled, request, heeding),
    );
    return { origin: workspace.origin, facts: workspace.givenFacts() };
  },

  async close(): Promise<void> {
    workspace = undefined;
  },

  async parseFacts(request: Visit & { readonly text: string }): Promise<Batch[]> {
    return parseFacts(request.text, enter(request).compiled.program);
  },

  async edit(request: Visit & Edit): Promise<Batch[]> {
    return enter(request).edit(request);
  },

  async givenFacts(request: Visit): Promise<Batch[]> {
    return enter(request).givenFacts();
  },

  async update(request: Visit, host: Host): Promise<Update & { readonly warnings?: readonly Diagnostic[] }> {
    const session = enter(request, host);
    const { derived, recomputed } = await session.update(request.limits, host);
    const { program } = session.compiled;
    const warnings = warningsOfConstraints({ program, database: session.database });
    return {
      derived,
      recomputed: recomputed.filter((name) => isOwn(name, program)),
      ...(warnings.length > 0 && { warnings }),
    };
  },

  async facts(request: Visit & Moment & { readonly predicate: string }, host: Host): Promise<PackedTable> {
    const { compiled, database } = await updated(request, host, request.predicate);
    const predicate = compiled.program.predicates.get(request.predicate) as Predicate;
    return packTable(outputTable(predicate, database, "printed", request.at), database.dictionary);
  },

  async holds(request: Visit & Moment & { readonly fact: Batch }, host: Host): Promise<boolean> {
    return holds((await updated(request, host, request.fact.predicate)).database, request.fact, request.at);
  },

  async query(request: Visit & Pattern, host: Host): Promise<PackedTable> {
    const session = enter(request, host);
    return packTable(await answer(session, request, request.limits, host), session.database.dictionary);
  },

  async print(request: Visit & Pattern, host: Host): Promise<string> {
    const session = enter(request, host);
    const table = await answer(session, { ...request, wholeFacts: true }, request.limits, host);
    const chunks = FORMATS.facts([table], { dictionary: session.database.dictionary, nulls: new NullNames() });
    return Buffer.concat(Array.from(chunks, (chunk) => Buffer.from(chunk))).toString();
  },

  async explain(request: Visit & Moment & { readonly fact: string }, host: Host): Promise<Explanation> {
    return explain(enter(request, host), request, request.limits, host);
  },
};

export type CallName = keyof typeof CALLS;
export type CallRequest<Name extends CallName> = Parameters<(typeof CALLS)[Name]>[0];
export type CallResult<Name extends CallName> = Awaited<ReturnType<(typeof CALLS)[Name]>>;

export interface LibraryCall {
  readonly name: CallName;
  readonly request: unknown;
}

/** Gives the session the facts that the call is about. With a host, the call goes on to reason. */
function enter({ resume, edits, hasTimeout }: Visit, host?: Host): Workspace {
  if (resume) workspace = Workspace.resume(deserialize(resume.image), resume.origin);
  const session = workspace as Workspace;
  for (const edit of edits) session.edit(edit);
  if (hasTimeout) host?.compiled?.(session.compiled.program);
  return session;
}

async function updated(visit: Visit, host: Host, read: string): Promise<Workspace> {
  const session = enter(visit, host);
  await session.update(visit.limits, host, [read]);
  return session;
}
