// The first phase of a run: from texts to a checked program.

import { analyse } from "../analysis/analyse.js";
import type { CheckedProgram } from "../analysis/program.js";
import { type Allowance, allowancesOf, isAllowed } from "../analysis/warnings/allowed.js";
import { checkBindings, type Environment, factFileOf, loadConfiguration } from "../connectors/index.js";
import { type Diagnostic, ExitCode, hasErrors, VadalogError, warning } from "../core/diagnostic.js";
import type { Value } from "../core/value.js";
import { type ProgramEntry, resolveProgram } from "../modules/resolve.js";
import type { ResolvedProgram } from "../syntax/ast.js";
import { DiskFiles } from "../system/disk-files.js";
import { findPath } from "../system/paths.js";
import type { Host } from "./host.js";
import { strictly } from "./warnings.js";

export interface CompileRequest {
  readonly entries: readonly ProgramEntry[];
  readonly workingDirectory: string;
  readonly includeFolders?: readonly string[];
  readonly parameters?: ReadonlyMap<string, Value>;
  /** Parameters and their values as text. They come before `parameters`. */
  readonly assignments?: ReadonlyMap<string, string>;
  readonly configFile?: string;
  /** Makes every warning an error. */
  readonly strict?: boolean;
  readonly sandbox?: boolean;
  /** Predicates that are read afterwards although no `@output` names them. */
  readonly extraOutputs?: readonly string[];
  /** Predicates that get facts from outside the program. */
  readonly suppliedPredicates?: readonly string[];
  readonly factsDir?: string;
  /** By absolute path, the texts that an editor holds in place of those on disk. */
  readonly unsavedTexts?: ReadonlyMap<string, string>;
}

export interface Compiled {
  readonly program: CheckedProgram;
  /** What it was checked from. */
  readonly source: ResolvedProgram;
  readonly environment: Environment;
  readonly allowances: readonly Allowance[];
  /** In the order of the text. */
  readonly diagnostics: readonly Diagnostic[];
}

/** Everything that can be found without touching data. The program may run only if no diagnostic is an error. */
export async function diagnose(request: CompileRequest): Promise<Compiled> {
  const { entries, workingDirectory, includeFolders, parameters, assignments, extraOutputs, suppliedPredicates } =
    request;
  const sandbox = request.sandbox ?? false;
  const configuration = loadConfiguration(workingDirectory, request.configFile);
  const environment = { workingDirectory, configuration, sandbox };
  const confineTo = sandbox ? workingDirectory : undefined;
  const readText = (path: string): string | undefined => request.unsavedTexts?.get(path);
  const disk = new DiskFiles({ workingDirectory, includeFolders, confineTo, readText });
  const resolved = await resolveProgram(entries, disk, { parameters, assignments });
  const hasFactFile = (name: string): boolean => factFileOf(name, request) !== undefined;
  const options = { extraOutputs, suppliedPredicates, hasFactFile, sandbox };
  const { program, diagnostics } = await analyse(resolved.program, options);
  // Where statements could not be read, warnings about what the program lacks would mislead.
  const incomplete = hasErrors(resolved.diagnostics);
  const found = [...diagnostics, ...checkBindings(program, environment)].filter(
    (diagnostic) => !incomplete || diagnostic.severity === "error",
  );
  const programFiles = [
    ...resolved.program.files.map(({ path }) => path),
    ...program.implementations.flatMap(({ path, span }) => findPath(path, span, { workingDirectory }) ?? []),
  ];
  const allowances = allowancesOf(resolved.program);
  const heeded = [...resolved.diagnostics, ...found].filter((diagnostic) => !isAllowed(diagnostic, allowances));
  return {
    program,
    source: resolved.program,
    environment: { ...environment, programFiles, filesRead: new Set() },
    allowances,
    diagnostics: inTextOrder(request.strict ? heeded.map(strictly) : heeded),
  };
}

/** A program that is ready to run, with its warnings. It throws every diagnostic if one is an error. */
export async function compile(request: CompileRequest): Promise<Compiled> {
  const compiled = await diagnose(request);
  if (hasErrors(compiled.diagnostics)) throw new VadalogError(ExitCode.program, compiled.diagnostics);
  return compiled;
}

/** Tells the host of the program that is about to run, and of its warnings. */
export function announce({ program, diagnostics }: Compiled, host: Host): void {
  for (const diagnostic of diagnostics) host.warn(diagnostic);
  host.compiled?.(program);
}

/** For the commands that only the local engine has, so that they do not pass over `@executionMode` in silence. */
export function warnIfDistributed({ executionMode, annotations }: CheckedProgram, { warn }: Host): void {
  if (executionMode !== "distributed") return;
  const span = annotations.find(({ name }) => name === "executionMode")?.span;
  warn(warning("runs-locally", "this runs on this machine: only a whole run can be distributed", { span }));
}

function inTextOrder(diagnostics: readonly Diagnostic[]): Diagnostic[] {
  const paths = new Set(diagnostics.flatMap(({ span }) => span?.file.path ?? []));
  const ranks = new Map([...paths, undefined].map((path, rank) => [path, rank]));
  const fileRank = ({ span }: Diagnostic): number => ranks.get(span?.file.path) ?? 0;
  return diagnostics.toSorted((a, b) => fileRank(a) - fileRank(b) || (a.span?.start ?? 0) - (b.span?.start ?? 0));
}
