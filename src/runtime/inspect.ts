import { loadConfiguration } from "../connectors/index.js";
import { type InspectedSource, inspect } from "../connectors/inspect/inspect.js";
import type { Host } from "./host.js";

export interface InspectRequest {
  readonly sources: readonly InspectedSource[];
  readonly workingDirectory: string;
  readonly configFile?: string;
}

/** Prints a program that reads the sources. Nothing is printed unless all of them could be looked at. */
export async function inspectSources(
  { sources, workingDirectory, configFile }: InspectRequest,
  host: Host,
): Promise<void> {
  const { stdin, warn, temporaryFile, loading: progress } = host;
  const configuration = loadConfiguration(workingDirectory, configFile);
  const context = { workingDirectory, configuration, sandbox: false, stdin, warn, temporaryFile, progress };
  const parts: string[] = [];
  host.enterPhase?.("load");
  for await (const part of inspect(sources, context)) parts.push(part);
  await host.stdout(parts.join("\n"));
}
