import { printed } from "../support/run.js";

/** An edge, which holds from `start` up to `end` in a program with time. */
export type Edge = readonly [key: number, value: number, start: number, end: number];

export interface Storage {
  readonly folder: string;
  readonly isTimed: boolean;
  readonly urls: Readonly<Record<string, string>>;
}

export const SOURCE_KINDS = ["csv", "tsv", "json", "jsonl", "parquet", "excel", "rdf", "sqlite", "postgres"];

const COLUMNS = ["key", "value", "start", "end"];
/** In Neo4j an edge is a relationship. */
const PROPERTIES = ["id(sID)", "id(tID)", "start", "end"];
let tables = 0;

export function edgeFacts(edges: readonly Edge[], isTimed: boolean): string {
  return edges
    .map(([key, value, start, end]) => `edge(${key},${value})${isTimed ? `@[${start},${end})` : ""}.`)
    .join(" ");
}

/** Writes the edges to a new file or table of this kind, and gives the statements that read them into `edge`. */
export async function stored(kind: string, edges: readonly Edge[], storage: Storage): Promise<string> {
  const { folder, isTimed } = storage;
  const endpoint = endpointOf(kind, storage);
  const rows = edges.map((edge) => edge.slice(0, isTimed ? 4 : 2));
  const facts = kind === "rdf" ? rows.flatMap(triplesOf) : rows;
  const text = facts.map((values) => `row(${values.map((value) => JSON.stringify(value))}).`).join(" ");
  const bind = (predicate: string) => {
    const properties = kind === "neo4j" ? PROPERTIES.slice(0, rows[0].length) : [];
    const mappings = properties.map((name, at) => `@mapping("${predicate}",${at},"${name}","int").`);
    return [`@bind("${predicate}",${endpoint}).`, ...mappings].join(" ");
  };
  await printed(`${text} @output("row"). ${bind("row")}`, { workingDirectory: folder });
  if (kind !== "rdf") return bind("edge");
  const body = rows[0].map((_, at) => `triple(Row,"urn:${COLUMNS[at]}",C${at})`).join(", ");
  return `${bind("triple")} edge(C0,C1)${isTimed ? "@[C2,C3)" : ""} :- ${body}.`;
}

function triplesOf(row: readonly number[], index: number) {
  return row.map((value, at) => [`urn:row${index}`, `urn:${COLUMNS[at]}`, value]);
}

function endpointOf(kind: string, { urls }: Storage): string {
  const server = `"${kind} url='${urls[kind]}'"`;
  if (kind === "postgres") return `${server},"public","edges${tables++}"`;
  if (kind === "mariadb") return `${server},"test","edges${tables++}"`;
  if (kind === "neo4j") return `${server},"neo4j","(:End)-[EDGE${tables++}]->(:End)"`;
  if (kind === "sqlite") return '"sqlite","edges.db","edges"';
  return `"${kind}",".","edges.${{ excel: "xlsx", rdf: "nt" }[kind] ?? kind}"`;
}
