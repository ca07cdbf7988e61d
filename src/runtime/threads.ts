import { totalmem } from "node:os";
import type { WorkerOptions } from "node:worker_threads";
import { MEGABYTE } from "../core/limits.js";

/** The rest is left for the system, and for what a run allocates between two looks at its size. */
const USABLE_SHARE = 0.8;
const STACK_MB = 64;
/** V8 would take 48 MB. Facts lie in typed arrays, so few objects are made that would use the room. */
const YOUNG_MB = 6;

/** The memory limit of a run that sets none: below the machine's memory, or the container's if that is less. */
export function defaultMemoryBytes(): number {
  return Math.floor(Math.min(totalmem(), process.constrainedMemory() || Infinity) * USABLE_SHARE);
}

/** Lets a thread's heap grow until the memory limit stops it, and not V8's much lower default. */
export function threadOptions(): WorkerOptions {
  return {
    resourceLimits: {
      maxOldGenerationSizeMb: Math.ceil(totalmem() / MEGABYTE),
      stackSizeMb: STACK_MB,
      maxYoungGenerationSizeMb: YOUNG_MB,
    },
  };
}
