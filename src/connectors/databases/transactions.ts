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

  /** Takes a new connection, or closes it and gives the earlier one to its database. Commits fail at `location`. */
  async share(opened: Member, identify: () => Promise<string>, location: Location): Promise<Member> {
    let shared: Member | undefined;
    try {
      const identity = await identify();
      if (!this.members.has(identity)) this.members.set(identity, { member: opened, location });
      shared = this.members.get(identity)?.member;
      return shared as Member;
    } finally {
      if (shared !== opened) await opened.close();
    }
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
