import type { Location, StagedWrite } from "../connector.js";
import { attempt } from "./faults.js";

export interface Transaction {
  /** Runs the checks that would otherwise wait for the commit, when other targets may already be written. */
  verify?(): Promise<void>;
  commit(): Promise<void>;
  /** Ends the connection, which undoes whatever is not committed. It never throws. */
  close(): Promise<void>;
}

/** The open transactions of one write, one for each database. */
export class Transactions<Member extends Transaction> implements StagedWrite {
  private readonly members = new Map<string, { readonly member: Member; readonly location: Location }>();

  get(identity: string): Member | undefined {
    return this.members.get(identity)?.member;
  }

  /** A failure to commit is reported at `location`. */
  add(identity: string, member: Member, location: Location): Member {
    this.members.set(identity, { member, location });
    return member;
  }

  /** Runs the work that fills the transactions, and undoes them all if it fails. */
  async stage(work: () => Promise<void>): Promise<StagedWrite> {
    try {
      await work();
      for (const { member, location } of this.members.values()) {
        await attempt("write", location, async () => member.verify?.());
      }
      return this;
    } catch (cause) {
      await this.abort();
      throw cause;
    }
  }

  async commit(): Promise<void> {
    try {
      for (const { member, location } of this.members.values()) await attempt("write", location, () => member.commit());
    } finally {
      await this.abort();
    }
  }

  async abort(): Promise<void> {
    // In reverse, since an earlier file may have made the folder that a later one is in.
    for (const { member } of [...this.members.values()].reverse()) await member.close();
  }
}
