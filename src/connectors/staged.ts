import type { Span } from "../core/source.js";
import type { StagedWrite } from "./connector.js";
import { fileFailure, isClosedPipe } from "./file-errors.js";

export type Staging = () => Promise<StagedWrite>;

/** Prepares writes one after another, as one write. If one fails, those before it are aborted. */
export async function stageAll(steps: readonly Staging[]): Promise<StagedWrite> {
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

/** Puts the failures of a file's staging and of its commit into the user's terms. */
export async function explained(staging: Promise<StagedWrite>, label: string, span?: Span): Promise<StagedWrite> {
  const explain = (cause: unknown): never => {
    throw fileFailure(cause, "write", label, span);
  };
  const { commit, abort } = await staging.catch(explain);
  return { commit: () => commit().catch(explain), abort };
}
