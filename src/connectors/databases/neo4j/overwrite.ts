import { flagOf } from "../../options.js";
import { cascadeRefusal } from "../faults.js";
import { labelsText, patternText, quote } from "./cypher.js";
import { byId, type Elements, scan, send } from "./elements.js";
import { rowsByKey, storedKey } from "./fields.js";
import type { Graph } from "./graph.js";

export function overwrites({ target }: Elements): boolean {
  return target.saveMode === "overwrite";
}

/** Deletes the matches of an overwritten pattern that none of `all` has as a fact, and all but one match of each fact. */
export async function deleteObsolete(graph: Graph, overwritten: Elements, all: readonly Elements[]): Promise<void> {
  const { pattern, target } = overwritten;
  const kept = new Set<string>();
  for (const { target, keys, pattern: other } of all) {
    if (target.saveMode === "append" || patternText(other) !== patternText(pattern)) continue;
    const wanted = rowsByKey(target, keys);
    await scan(graph, pattern, keys, (id, properties) => {
      if (wanted.get(storedKey(target, keys, properties) ?? "")?.pop() !== undefined) kept.add(id);
    });
  }
  const obsolete: string[][] = [];
  await scan(graph, pattern, [], (id) => kept.has(id) || obsolete.push([id]));
  if (pattern.kind === "node" && !flagOf(target.location, "cascade")) {
    const replaced = all
      .filter(overwrites)
      .flatMap(({ pattern }) => (pattern.kind === "node" ? [] : pattern))
      .map(({ type, source, target }) => `(r:${quote(type)} AND s${labelsText(source)} AND t${labelsText(target)})`);
    const others = `MATCH (e)-[r]-() WITH r, startNode(r) AS s, endNode(r) AS t WHERE NOT (${replaced.join(" OR ") || "false"})`;
    await send(graph, `${byId(pattern, 0)} ${others} RETURN type(r) LIMIT 1`, [], obsolete, ([type]) => {
      throw cascadeRefusal(target.location, `relationships of the type ${type}`);
    });
  }
  await send(graph, `${byId(pattern, 0)} DETACH DELETE e`, [], obsolete);
}
