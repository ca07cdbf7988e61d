// Stages all the writes of a run, and then makes them visible together.
import { statSync } from "node:fs";
import { ExitCode, failure } from "../core/diagnostic.js";
import { orUndefined } from "../core/or-undefined.js";
import type { StagedWrite } from "./connector.js";
import type { FileLocks, LockedFile } from "./file-locks.js";
import type { WriteContext } from "./requests.js";
import { type Staging, stageAll } from "./staged.js";

export interface Writes {
  /** Pipes and devices. They may block or fail, so they are written first, and a stop does not wait for them. */
  readonly streams: readonly Staging[];
  /** Databases and files, in the order of their commits. */
  readonly stores: readonly Staging[];
  /** The files whose new content depends on the old. */
  readonly extended: readonly (LockedFile & { readonly isDatabase: boolean })[];
}

export async function commitAll({ streams, stores, extended }: Writes, context: WriteContext): Promise<void> {
  const { protect = (commit) => commit() } = context;
  const locks = extended.length > 0 ? new (await import("./file-locks.js")).FileLocks(extended) : undefined;
  try {
    await locks?.take(context);
    // A database that exists is changed in place, under locks that other programs heed too.
    const renamed = extended.filter(({ place, isDatabase }) => !isDatabase || !versionOf(place));
    const refuseIfChanged = watchForChanges(renamed, locks);
    const stageStores = async (): Promise<StagedWrite> => {
      const staged = await stageAll(stores);
      const commit = async (): Promise<void> => {
        try {
          refuseIfChanged();
          await protect(staged.commit);
        } finally {
          await staged.abort();
        }
      };
      return { commit, abort: staged.abort };
    };
    await (await stageAll([...streams, stageStores])).commit();
  } finally {
    await locks?.release();
  }
}

/** Other programs know nothing of the locks, and a rename would undo what they have written meanwhile. */
function watchForChanges(files: readonly LockedFile[], locks: FileLocks | undefined): () => void {
  const versions = files.map(({ place }) => versionOf(place));
  return (): void => {
    const changed = files.find((file, at) => versionOf(file.place) !== versions[at] || !locks?.holds(file));
    if (!changed) return;
    const message = `cannot write ${changed.label}: another program has written to it meanwhile`;
    throw failure(ExitCode.data, "target-changed", message, {
      span: changed.span,
      hint: "nothing was written; run again",
    });
  };
}

function versionOf(path: string): string | undefined {
  const stats = orUndefined(() => statSync(path, { bigint: true }));
  return stats && [stats.ino, stats.size, stats.mtimeNs].join();
}
