import { randomBytes } from "node:crypto";
import type { Predicate } from "../../analysis/program.js";
import { resolveOrFail } from "../../connectors/check.js";
import type { Environment, Location } from "../../connectors/connector.js";
import { uriOf } from "../../connectors/files/uri.js";
import { optionOf } from "../../connectors/options.js";
import { sharedTarget } from "../../connectors/write.js";
import { ExitCode, failure } from "../../core/diagnostic.js";
import { redactSecrets } from "../../core/secrets.js";
import type { FileStore } from "../cluster.js";
import { atBinding } from "../spark/faults.js";
import { foldersAbove, lastName, literally } from "./paths.js";

interface RemoteTarget {
  readonly uri: string;
  readonly location: Location;
}

/** The targets that are URIs. It throws if two of them are one file. */
export function remoteTargetsOf(written: readonly Predicate[], environment: Environment): RemoteTarget[] {
  const writers = new Map<string, string>();
  return written.flatMap(({ name, targets }) =>
    targets.flatMap((endpoint) => {
      const { kind, location } = resolveOrFail(endpoint, "write", environment);
      const uri = kind.family === "file" ? uriOf(location) : undefined;
      if (uri === undefined) return [];
      const place = uri.replace(/\/(?:\.?\/)+/g, "/");
      const other = writers.get(place);
      if (other !== undefined) throw sharedTarget(other, name, redactSecrets(uri), location);
      writers.set(place, name);
      return { uri, location };
    }),
  );
}

/** Files behind URIs, each written into a hidden folder of its own file system and then renamed. */
export class RemoteDrafts {
  private readonly folders: string[] = [];
  private readonly ready: (RemoteTarget & { readonly part: string })[] = [];

  constructor(private readonly store: FileStore) {}

  get hasDrafts(): boolean {
    return this.ready.length > 0;
  }

  /** Throws for what would fail the rename, or must keep it from happening. */
  check(target: RemoteTarget): Promise<void> {
    const { uri, location } = target;
    const { span } = location;
    const label = redactSecrets(uri);
    return writing(target, async () => {
      const [existing] = await this.store.find(literally(uri));
      if (existing?.isFolder || uri.endsWith("/") || foldersAbove(uri).length === 0) {
        throw failure(ExitCode.data, "cannot-write", `cannot write ${label}: it is a folder`, { span });
      }
      if (existing && optionOf(location, "saveMode")?.toLowerCase() === "error") {
        const hint = "remove it, or choose saveMode=overwrite";
        throw failure(ExitCode.data, "target-exists", `${label} already exists, and saveMode is error`, { span, hint });
      }
      await this.nearestFolder(target);
    });
  }

  /** `fill` has Spark write one part into a new folder. */
  async write(target: RemoteTarget, fill: (folder: string) => Promise<void>): Promise<void> {
    const { store } = this;
    await this.check(target);
    await writing(target, async () => {
      const draft = `${await this.nearestFolder(target)}/.vadalog-${randomBytes(6).toString("hex")}.tmp`;
      this.folders.push(draft);
      await store.makeTemporary(draft);
      await fill(`${draft}/rows`);
      const [part] = await store.find(`${literally(draft)}/rows/part-*`);
      if (!part) throw unseenDraft(redactSecrets(target.uri), target.location);
      // Hadoop's checksum of a local file would move with it, and fail the reading of that file once it is edited.
      await store.remove(`${draft}/rows/.${lastName(part.path)}.crc`);
      this.ready.push({ ...target, part: part.path });
    });
  }

  async commit(): Promise<void> {
    for (const draft of this.ready.splice(0)) await writing(draft, () => this.store.move(draft.part, draft.uri));
  }

  /** Never throws. If Spark has been stopped, it has removed the folders itself. */
  async discard(): Promise<void> {
    for (const folder of this.folders.splice(0)) await this.store.remove(folder).catch(() => {});
  }

  /** The nearest that exists, so that a failed run makes no new ones. */
  private async nearestFolder({ uri, location: { span } }: RemoteTarget): Promise<string> {
    const folders = foldersAbove(uri);
    for (const folder of folders.slice(0, -1)) {
      const [found] = await this.store.find(literally(folder));
      if (found?.isFolder) return folder;
      const message = `cannot write ${redactSecrets(uri)}: a file stands where its path needs a folder`;
      if (found) throw failure(ExitCode.data, "cannot-write", message, { span });
    }
    return folders[folders.length - 1];
  }
}

function writing<Result>({ uri, location }: RemoteTarget, step: () => Promise<Result>): Promise<Result> {
  return atBinding("write", redactSecrets(uri), location.span, step);
}

export function unseenDraft(label: string, { span }: Location): Error {
  const message = `the executors wrote ${label} to a place that this machine does not see`;
  const hint = "write to hdfs:// or s3a://, or to a folder that every machine of the cluster has under the same path";
  return failure(ExitCode.data, "cannot-write", message, { span, hint });
}
