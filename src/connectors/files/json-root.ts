import { type JsonCursor, JsonFault } from "../../core/json.js";
import { nearestName } from "../../core/nearest.js";
import { columnNamed } from "../column-match.js";
import { listed, shown } from "../wording.js";

/** Walks the objects around the rows of a document, one member at a time, so that a large one need not fit in memory. */
export class JsonRoot {
  /** The path of each object that is open, with a dot after it. */
  private readonly open: string[] = [];
  private isFirstMember: boolean = false;
  private isFound: boolean = false;
  private readonly passed: string[] = [];

  constructor(
    private readonly path: string,
    private readonly cursor: JsonCursor,
  ) {}

  get isInDocument(): boolean {
    return this.open.length > 0;
  }

  /** Reads one bracket or member, or nothing if it throws. True if it has stopped in front of the root's value. */
  step(): boolean {
    const { cursor, open, path } = this;
    const prefix = open.at(-1);
    if (prefix === undefined) {
      if (!cursor.skip("{")) throw cursor.unexpected(`an object with the root ${shown(path)}`);
      this.isFound = false;
      this.passed.length = 0;
      return this.enter("");
    }
    if (cursor.skip("}")) {
      if (open.length === 1 && !this.isFound) throw this.missing();
      open.pop();
      this.isFirstMember = false;
      return false;
    }
    if (!this.isFirstMember && !cursor.skip(",")) throw cursor.unexpected('"," or "}"');
    const here = prefix + cursor.key();
    const spells = (text: string): boolean => !this.isFound && columnNamed([here], text) === 0;
    const isObject = cursor.peek() === "{";
    if (isObject && path[here.length] === "." && spells(path.slice(0, here.length))) {
      cursor.skip("{");
      return this.enter(`${here}.`);
    }
    const isRoot = spells(path);
    if (!isRoot) cursor.members();
    if (!this.isFound) this.passed.push(here);
    this.isFound ||= isRoot;
    this.isFirstMember = false;
    return isRoot;
  }

  private enter(prefix: string): false {
    this.open.push(prefix);
    this.isFirstMember = true;
    return false;
  }

  private missing(): JsonFault {
    const { path, passed, cursor } = this;
    const nearest = nearestName(path, passed);
    const hint = nearest === undefined ? `it has ${listed(passed) || "no keys"}` : `did you mean ${shown(nearest)}?`;
    return new JsonFault(`this document has no root ${shown(path)}`, cursor.at - 1, false, hint);
  }
}
