import { deserialize, serialize } from "node:v8";
import type { Diagnostic } from "../../core/diagnostic.js";
import type { SourceFile } from "../../core/source.js";
import type { Update } from "../../engine/incremental/materialisation.js";
import { Dictionary } from "../../engine/storage/dictionary.js";
import { FORMATS } from "../../output/formats.js";
import { NullNames } from "../../output/null-names.js";
import { isMadeUp } from "../../plan/terms.js";
import type { FactBlock } from "../../syntax/ast.js";
import { type Compiled, type CompileRequest, compile } from "../compile.js";
import type { Host } from "../host.js";
import { type Inputs, type Limits, load, reason } from "../reason.js";
import { refuseUnsupported } from "../run.js";
import { collectOutputs, outputNames, writeOutputs } from "../write.js";
import { type Batch, countRows, type Edit, rowsOf } from "./batch.js";
import { describePredicates, type PackedTable, type PredicateInfo, packTable } from "./describe.js";
import type { Pattern } from "./question.js";
import { type Origin, Workspace } from "./workspace.js";

/** A compiled program as bytes, which the caller's thread keeps and never reads. */
export type Image = Uint8Array;

export interface Description {
  readonly image: Image;
  readonly predicates: readonly PredicateInfo[];
  readonly warnings: readonly Diagnostic[];
}

interface RunRequest extends Inputs, Limits {
  readonly image: Image;
  readonly only?: readonly string[];
  /** A predicate that is here with no batch counts as given too. */
  readonly facts: ReadonlyMap<string, readonly Batch[]>;
}

/** What every call on a session starts with. */
export interface Visit {
  /** Present if this thread does not have the session yet. */
  readonly resume?: { readonly image: Image; readonly origin: Origin };
  /** They lead from the facts of the last call to those that this one is about. */
  readonly edits: readonly Edit[];
  readonly limits: Limits;
  /** Whether the caller may stop the call at a time limit, and must then know the rules to name one. */
  readonly isTimed: boolean;
}

let workspace: Workspace | undefined;

/** What the library asks of a worker. A worker has one session at most. */
export const CALLS = {
  async compile(request: CompileRequest): Promise<Description> {
    const compiled = await compile(request);
    const warnings = compiled.diagnostics.filter(({ code }) => code !== "no-output");
    return { image: serialize(compiled), predicates: describePredicates(compiled.program), warnings };
  },

  async run(request: RunRequest, host: Host): Promise<PackedTable[]> {
    const compiled = withFacts(start(request.image, host), request.facts);
    const loaded = await load(compiled, outputNames(compiled.program, request.only), request, withoutStdin(host));
    host.enterPhase?.("reason");
    await reason(loaded, request, host);
    host.enterPhase?.("write");
    const outputs = collectOutputs(compiled.program, loaded.database, request.only);
    await writeOutputs({ ...outputs, printed: [] }, {}, compiled.environment, host);
    return outputs.printed.map((table) => packTable(table, outputs.dictionary));
  },

  async open(request: Inputs & { readonly image: Image }, host: Host): Promise<{ origin: Origin; facts: Batch[] }> {
    workspace = await Workspace.load(start(request.image, host), request, withoutStdin(host));
    return { origin: workspace.origin, facts: workspace.givenFacts() };
  },

  async close(): Promise<void> {
    workspace = undefined;
  },

  async edit(
    request: Visit & { readonly kind: Edit["kind"]; readonly facts: string | readonly Batch[] },
  ): Promise<Batch[]> {
    const { kind, facts } = request;
    const session = enter(request);
    return session.edit({ kind, batches: typeof facts === "string" ? await session.parseFacts(facts) : facts });
  },

  async givenFacts(request: Visit): Promise<Batch[]> {
    return enter(request).givenFacts();
  },

  async update(request: Visit, host: Host): Promise<Update> {
    const { derived, recomputed, session } = await evaluated(request, host);
    const { predicates } = session.compiled.program;
    return { derived, recomputed: recomputed.filter((name) => !isMadeUp(name) && !predicates.get(name)?.isHelper) };
  },

  async facts(request: Visit & { readonly predicate: string }, host: Host): Promise<PackedTable> {
    const { session } = await evaluated(request, host);
    return packTable(session.table(request.predicate), session.database.dictionary);
  },

  async holds(request: Visit & { readonly fact: Batch }, host: Host): Promise<boolean> {
    return (await evaluated(request, host)).session.holds(request.fact);
  },

  async query(request: Visit & Pattern, host: Host): Promise<PackedTable> {
    const { session } = await evaluated(request, host);
    return packTable(await session.answer(request, request.limits, host), session.database.dictionary);
  },

  async print(request: Visit & Pattern, host: Host): Promise<string> {
    const { session } = await evaluated(request, host);
    const table = await session.answer({ ...request, wholeFacts: true }, request.limits, host);
    const chunks = FORMATS.facts([table], { dictionary: session.database.dictionary, nulls: new NullNames() });
    return Buffer.concat(Array.from(chunks, (chunk) => Buffer.from(chunk))).toString();
  },
};

export type CallName = keyof typeof CALLS;
export type CallRequest<Name extends CallName> = Parameters<(typeof CALLS)[Name]>[0];
export type CallResult<Name extends CallName> = Awaited<ReturnType<(typeof CALLS)[Name]>>;

export interface LibraryCall {
  readonly name: CallName;
  readonly request: unknown;
}

function start(image: Image, host: Host): Compiled {
  const compiled: Compiled = deserialize(image);
  refuseUnsupported({}, compiled.program);
  host.compiled?.(compiled.program);
  host.enterPhase?.("load");
  return compiled;
}

function enter({ resume, edits }: Visit): Workspace {
  if (resume) workspace = Workspace.resume(deserialize(resume.image), resume.origin);
  const session = workspace as Workspace;
  for (const edit of edits) session.edit(edit);
  return session;
}

async function evaluated(visit: Visit, host: Host): Promise<Update & { session: Workspace }> {
  const session = enter(visit);
  if (visit.isTimed) host.compiled?.(session.compiled.program);
  host.enterPhase?.("reason");
  return { ...(await session.update(visit.limits, host)), session };
}

/** The process's standard input is the application's. */
function withoutStdin(host: Host): Host {
  return { ...host, stdin: undefined };
}

/** The same program, as if its text also stated these facts. */
function withFacts(compiled: Compiled, facts: RunRequest["facts"]): Compiled {
  const { program } = compiled;
  const file: SourceFile = { path: "<facts>", text: "" };
  const blocks = [...facts].map(([predicate, batches]): FactBlock => {
    const dictionary = new Dictionary();
    const values = batches.flatMap((batch) =>
      Array.from(rowsOf(batch, dictionary).data, (id) => dictionary.decode(id)),
    );
    const arity = batches[0]?.arity ?? program.predicates.get(predicate)?.arity ?? 0;
    const offsets = new Array<number>(countRows(batches)).fill(0);
    return { kind: "facts", span: { file, start: 0, end: 0 }, predicate, arity, values, offsets };
  });
  return { ...compiled, program: { ...program, facts: [...program.facts, ...blocks] } };
}
