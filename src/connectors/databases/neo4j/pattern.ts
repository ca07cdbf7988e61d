import { ExitCode, failure } from "../../../core/diagnostic.js";
import type { Location } from "../../connector.js";

/** What a binding names: the nodes with some labels, or the relationships of a type between two kinds of node. */
export type Pattern =
  | { readonly kind: "node"; readonly labels: readonly string[] }
  | {
      readonly kind: "relationship";
      readonly type: string;
      readonly source: readonly string[];
      readonly target: readonly string[];
    };

/** Who has a property, by the variable that our Cypher uses: the element itself, or its source or target node. */
export type Owner = "e" | "s" | "t";

export interface Property {
  /** The column's name, with its mark. */
  readonly column: string;
  readonly name: string;
  readonly owner: Owner;
  readonly isKey: boolean;
}

const NAME = "`(?:[^`]|``)+`|[\\p{L}\\p{N}_$]+";
const NODE = `\\(\\s*\\w*\\s*((?::\\s*(?:${NAME})\\s*)+)\\)`;
const ARROW = `(<?)-\\[\\s*(?:\\w*\\s*:)?\\s*(${NAME})\\s*\\]-(>?)`;
const KEY_MARK = /\s*\(([st]?)ID\)$/i;

/** A bare name is a label, so that any table's name also suits a graph. */
export function parsePattern(location: Location): Pattern {
  const text = location.inner.trim();
  if (!text.startsWith("(")) return { kind: "node", labels: [location.inner] };
  const [, left, back, type, forth, right] = new RegExp(`^${NODE}(?:\\s*${ARROW}\\s*${NODE})?$`, "u").exec(text) ?? [];
  if (left === undefined || (type !== undefined && Boolean(back) === Boolean(forth))) {
    const hint = "write (:Label) for nodes, or (:From)-[TYPE]->(:To) for relationships";
    throw failure(ExitCode.program, "bad-pattern", `${text} is not a graph pattern`, { span: location.span, hint });
  }
  if (type === undefined) return { kind: "node", labels: namesIn(left) };
  const [source, target] = forth ? [left, right] : [right, left];
  return { kind: "relationship", type: namesIn(type)[0], source: namesIn(source), target: namesIn(target) };
}

function namesIn(text: string): string[] {
  const names = text.match(new RegExp(NAME, "gu")) ?? [];
  return names.map((name) => (name.startsWith("`") ? name.slice(1, -1).replaceAll("``", "`") : name));
}

/** Where each column lives. If a relationship's columns have no marks, the first two are the `id` of its two ends. */
export function propertiesOf(pattern: Pattern, columns: readonly string[]): Property[] {
  const marks = columns.map((column) => KEY_MARK.exec(column)?.[1].toLowerCase());
  const hasEnds = marks.some((mark) => mark === "s" || mark === "t");
  return columns.map((column, at) => {
    const mark = marks[at];
    if (pattern.kind === "relationship" && !hasEnds && at < 2) {
      return { column, name: "id", owner: at === 0 ? "s" : "t", isKey: true };
    }
    const owner = pattern.kind === "relationship" && mark ? (mark as Owner) : "e";
    return { column, name: column.replace(KEY_MARK, ""), owner, isKey: mark !== undefined };
  });
}
