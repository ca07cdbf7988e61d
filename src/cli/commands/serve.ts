import { once } from "node:events";
import { availableParallelism } from "node:os";
import { basename, resolve } from "node:path";
import { type Command, InvalidArgumentError, Option } from "commander";
import { loadConfiguration } from "../../connectors/databases/configuration.js";
import { MEGABYTE } from "../../core/limits.js";
import { defaultMemoryBytes } from "../../runtime/threads.js";
import { isAllowed, isConfiguration } from "../../system/paths.js";
import {
  collect,
  enterDirectory,
  type LimitOptions,
  libraryLimitsOf,
  positiveNumber,
  usageError,
  wholeNumber,
} from "../options.js";
import { interruptible } from "../signals.js";
import { writeStderr } from "../streams.js";

interface ServeOptions extends LimitOptions {
  readonly repo: string;
  readonly host: string;
  readonly port: number;
  readonly token?: string;
  readonly include?: readonly string[];
  readonly config?: string;
  readonly workers?: number;
  readonly queue: number;
  readonly maxBody: number;
  readonly maxBuffer: number;
  readonly timeout: number;
}

/** With fewer, a couple of runaway programs would hold up every other request. */
const LEAST_DEFAULT_WORKERS = 4;
const HIGHEST_PORT = 65_535;

const EXAMPLES = `
Examples:
  vadalog serve --repo rules
  curl 127.0.0.1:8080/evaluate --data-urlencode program@main.vada
  curl 127.0.0.1:8080/evaluateFromRepoWithParams -d programName=main.vada -d params=limit=3`;

export function addServeCommand(program: Command): void {
  program
    .command("serve")
    .description("evaluate programs for HTTP clients, each in the sandbox")
    .requiredOption("--repo <dir>", "the folder of the stored programs and their data; requests see nothing else")
    .option("--host <address>", "listen on this address; beyond loopback it needs a token", "127.0.0.1")
    .option("--port <n>", "listen on this port; 0 takes a free one", port, 8080)
    .addOption(new Option("--token <text>", "require Authorization: Bearer TEXT").env("VADALOG_TOKEN"))
    .option("-I, --include <dir>", "also look for modules in this folder of the repository (repeatable)", collect)
    .option("--config <file>", "read connections from this file (default: vadalog.properties in the repository)")
    .optionsGroup("Resources:")
    .option("--workers <n>", "run this many requests at once (default: one for each core, at least 4)", wholeNumber(1))
    .option("--queue <n>", "let this many more wait", wholeNumber(0), 100)
    .option("--max-body <mb>", "refuse a larger request", positiveNumber, 32)
    .option("--max-buffer <mb>", "hold at most this much of all requests and results together", positiveNumber, 256)
    .optionsGroup("Limits of each request:")
    .option("--threads <n>", "use at most this many threads", wholeNumber(1), 1)
    .option("--timeout <seconds>", "stop after this time", positiveNumber, 60)
    .option("--max-facts <n>", "stop when the rules have derived more facts", wholeNumber(0))
    .option("--max-memory <mb>", "stop at this much memory (default: an equal share of 80%)", positiveNumber)
    .addHelpText("after", EXAMPLES)
    .action(serve);
}

async function serve(options: ServeOptions): Promise<void> {
  const { host, port, token, queue, workers = Math.max(LEAST_DEFAULT_WORKERS, availableParallelism()) } = options;
  if (token?.trim() === "") throw usageError("the token is empty");
  const configFile = options.config && resolve(options.config);
  enterDirectory(options.repo);
  const workingDirectory = process.cwd();
  checkConfiguration(workingDirectory, configFile);
  const maxMemoryMb = options.maxMemory ?? defaultMemoryBytes() / workers / MEGABYTE;
  const limits = { ...libraryLimitsOf(options), maxMemoryMb, timeoutSeconds: options.timeout };
  const { startServer } = await import("../../server/server.js");
  await interruptible(async (signal) => {
    const stopped = once(signal, "abort");
    const server = await startServer({
      host,
      port,
      token,
      workers,
      queue,
      maxBodyMegabytes: options.maxBody,
      maxBufferMegabytes: options.maxBuffer,
      run: { ...limits, workingDirectory, configFile, includeFolders: options.include },
    });
    await writeStderr(`listening on ${server.url}\n`);
    await stopped;
    await server.close();
  });
}

/** A fault is better found now than by the first request. The sandbox hides the file only under its usual name. */
function checkConfiguration(workingDirectory: string, configFile: string | undefined): void {
  loadConfiguration(workingDirectory, configFile);
  if (!configFile || isConfiguration(configFile)) return;
  if (!isAllowed(configFile, { workingDirectory, confineTo: workingDirectory })) return;
  const hint = "move it out of the repository, or name it vadalog.properties";
  throw usageError(`${basename(configFile)} is in the repository, where requests could read it`, hint);
}

function port(text: string): number {
  const number = wholeNumber(0)(text);
  if (number <= HIGHEST_PORT) return number;
  throw new InvalidArgumentError(`It must be at most ${HIGHEST_PORT}.`);
}
