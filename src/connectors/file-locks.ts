// Lets runs that add to one file take turns. Node has no system locks, so a run announces itself with an empty hidden
// file beside the target, and holds the lock if it then sees no other run's. The name tells whose it is, so that what a
// killed run has left can be removed without a race.
import { createHash } from "node:crypto";
import {
  mkdirSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  rmSync,
  statSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { hostname } from "node:os";
import { basename, dirname, join } from "node:path";
import { orUndefined } from "../core/or-undefined.js";
import type { Span } from "../core/source.js";
import { fileFailure } from "./file-errors.js";
import { type FileContext, hiddenPrefix, randomWord, removeEmptyFolders } from "./replace-file.js";

export interface LockedFile {
  /** Absolute, with no link in it. */
  readonly place: string;
  readonly label: string;
  readonly span?: Span;
}

const RETRY_MS = 40;
const HEARTBEAT_MS = 2000;
/** A run on another machine or in another container cannot be looked up. It counts as dead after this long a silence. */
const SILENCE_MS = 60_000;
const UNKNOWN_START = "0";
const LOCK_NAME = /^(\..*\.)([\da-f]+)-(\d+)-(\d+)-\w+\.lock$/s;

export class FileLocks {
  private readonly machine: string = machineName();
  private readonly owner: string = [this.machine, process.pid, startOf(process.pid), randomWord()].join("-");
  /** For each folder, the first that had to be made on the way to it. */
  private readonly newFolders: Map<string, string> = new Map();
  private heartbeat: NodeJS.Timeout | undefined;

  constructor(private readonly files: readonly LockedFile[]) {}

  /** Takes all the locks or none, so that two runs cannot wait for each other. */
  async take(context: FileContext): Promise<void> {
    for (const file of this.files) context.temporaryFile?.(this.lockOf(file));
    while (!this.files.every((file) => this.tryToTake(file))) {
      this.removeLocks();
      await new Promise((resume) => setTimeout(resume, RETRY_MS * (0.5 + Math.random())));
    }
    const touch = (file: LockedFile): unknown =>
      orUndefined(() => utimesSync(this.lockOf(file), new Date(), new Date()));
    this.heartbeat = setInterval(() => this.files.forEach(touch), HEARTBEAT_MS).unref();
  }

  /** False if another run has taken this one for dead. */
  holds(file: LockedFile): boolean {
    return statSync(this.lockOf(file), { throwIfNoEntry: false }) !== undefined;
  }

  /** Never throws. */
  async release(): Promise<void> {
    clearInterval(this.heartbeat);
    this.removeLocks();
    for (const [deepest, first] of [...this.newFolders].reverse()) await removeEmptyFolders(deepest, first);
  }

  private tryToTake(file: LockedFile): boolean {
    const [folder, own] = [dirname(file.place), this.lockOf(file)];
    try {
      const firstNewFolder = mkdirSync(folder, { recursive: true });
      if (firstNewFolder !== undefined) this.newFolders.set(folder, firstNewFolder);
      writeFileSync(own, "");
      // By the clock of the machine that has the file.
      const now = statSync(own).mtimeMs;
      return readdirSync(folder).every((name) => {
        const [, prefix, machine, pid, start] = LOCK_NAME.exec(name) ?? [];
        const other = prefix === prefixOf(file) ? join(folder, name) : own;
        if (other === own) return true;
        const isAlive = machine === this.machine ? isRunning(Number(pid), start) : undefined;
        if (isAlive ?? now - (statSync(other, { throwIfNoEntry: false })?.mtimeMs ?? now) < SILENCE_MS) return false;
        orUndefined(() => rmSync(other));
        return true;
      });
    } catch (cause) {
      throw fileFailure(cause, "write", file.label, file.span);
    }
  }

  private removeLocks(): void {
    for (const file of this.files) orUndefined(() => rmSync(this.lockOf(file), { force: true }));
  }

  private lockOf(file: LockedFile): string {
    return join(dirname(file.place), `${prefixOf(file)}${this.owner}.lock`);
  }
}

/** In lower case, since a file system may ignore case. Files with the same prefix merely share a lock. */
function prefixOf({ place }: LockedFile): string {
  return hiddenPrefix(basename(place)).toLowerCase();
}

/** The same for all the processes that share their numbers. */
function machineName(): string {
  const namespace = orUndefined(() => readlinkSync("/proc/self/ns/pid"));
  const boot = orUndefined(() => readFileSync("/proc/sys/kernel/random/boot_id", "utf8"));
  return createHash("sha256").update([hostname(), namespace, boot].join()).digest("hex").slice(0, 12);
}

/** Undefined if a process has that number, and it may be a later one. */
function isRunning(pid: number, start: string): boolean | undefined {
  try {
    process.kill(pid, 0);
  } catch (cause) {
    if ((cause as NodeJS.ErrnoException).code === "ESRCH") return false;
  }
  const present = startOf(pid);
  return present === UNKNOWN_START || start === UNKNOWN_START ? undefined : present === start;
}

/** When a process started, which only Linux tells. Undefined if it has ended, and only its parent has yet to notice. */
function startOf(pid: number): string | undefined {
  const status = orUndefined(() => readFileSync(`/proc/${pid}/stat`, "latin1"));
  if (status === undefined) return UNKNOWN_START;
  // The state and the start are the 3rd and the 22nd field. The 2nd is a name in brackets, which may hold spaces.
  const fields = status.slice(status.lastIndexOf(")") + 2).split(" ");
  return fields[0] === "Z" ? undefined : fields[19];
}
