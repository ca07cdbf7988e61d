import type { StagedWrite } from "./connector.js";
import { isClosedPipe } from "./file-errors.js";

/** Prepares writes one after another, as one write. If one fails, those before it are aborted. */
export async function stageAll(steps: readonly (() => Promise<StagedWrite>)[]): Promise<StagedWrite> {
  const pending: StagedWrite[] = [];
  const abort = async (): Promise<void> => {
    for (const write of pending.splice(0).reverse()) await write.abort();
  };
  const commit = async (): Promise<void> => {
    let closedPipe: unknown;
    for (let write = pending.shift(); write; write = pending.shift()) {
      try {
        await write.commit();
      } catch (cause) {
        // A reader of stdout that has seen enough is no reason to give up the other targets.
        if (isClosedPipe(cause)) closedPipe = cause;
        else return abort().then(() => Promise.reject(cause));
      }
    }
    if (closedPipe) throw closedPipe;
  };
  try {
    for (const step of steps) pending.push(await step());
  } catch (cause) {
    await abort();
    throw cause;
  }
  return { commit, abort };
}
