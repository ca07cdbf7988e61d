import { warning } from "../../../core/diagnostic.js";
import type { Value } from "../../../core/value.js";
import { columnNamed, missingColumn } from "../../column-match.js";
import type { ConnectorContext, Location, QueryArguments, RowReceiver, Sink, SourceColumn } from "../../connector.js";
import { listed } from "../../wording.js";
import { dataFault, labelOf, unreadableCell } from "../faults.js";
import { boundQueries } from "../query-text.js";
import { CYPHER, patternText, propertyText } from "./cypher.js";
import type { Graph } from "./graph.js";
import { type Owner, type Pattern, type Property, parsePattern, propertiesOf } from "./pattern.js";
import { fromDriver, toDriver } from "./values.js";

interface Source {
  readonly graph: Graph;
  readonly location: Location;
  readonly sink: Sink;
  readonly context: ConnectorContext;
}

interface TypedProperty extends Property {
  readonly type: SourceColumn["type"];
}

type PropertyTypes = ReadonlyMap<string, SourceColumn["type"]>;

type RowHandler = (row: readonly unknown[]) => void;

export async function readQuery(source: Source, demands?: readonly QueryArguments[]): Promise<void> {
  let take: RowHandler | undefined;
  for (const { text, values } of boundQueries(source.location, CYPHER, demands)) {
    const parameters = Object.fromEntries(values.map((value, at) => [`p${at + 1}`, toDriver(value)]));
    await source.graph.stream(text, parameters, (keys) => {
      if (take) return take;
      const columns = keys.map((name): SourceColumn => ({ name, type: "any" }));
      const receiver = source.sink.open({ label: labelOf(source.location), columns, narrowed: true });
      take = rowHandler(source, receiver, keys, receiver.wanted);
      return take;
    });
  }
}

export async function readPattern(source: Source): Promise<void> {
  const { graph, location, sink } = source;
  const pattern = parsePattern(location);
  const match = `MATCH ${patternText(pattern)}`;
  if ((await graph.rows(`${match} RETURN 1 LIMIT 1`)).length === 0) return requireKnownNames(source, match);
  const columns = await findColumns(source, pattern, match);
  const receiver = sink.open({
    label: labelOf(location),
    columns: columns.map(({ column, type }) => ({ name: column, type })),
    narrowed: true,
  });
  const wanted = receiver.wanted.map((at) => columns[at]);
  const list = wanted.map((property, at) => `${propertyText(property)} AS c${at}`).join(", ") || "1";
  const conditions = receiver.filters.map(({ column }, at) => `${propertyText(columns[column])} IN $filters[${at}]`);
  const query = `${match} WHERE ${conditions.join(" AND ") || "true"} RETURN ${list}`;
  const filters = receiver.filters.map(({ values }) => values.map((value) => toDriver(value)));
  const names = wanted.map(({ name }) => name);
  await graph.stream(query, { filters }, () => rowHandler(source, receiver, names, [...names.keys()]));
}

/** A graph has no empty tables, but it remembers the labels and types that it has seen. Any other is a slip. */
async function requireKnownNames({ graph, location }: Source, match: string): Promise<void> {
  const { notifications } = await graph.explain(`${match} RETURN e`);
  if (notifications.some(({ code }) => /Unknown(Label|RelationshipType)/.test(code))) {
    throw dataFault(location, "missing-table", `the graph has no label or relationship type of ${location.inner}`);
  }
}

/** The properties that `@mapping` names, and where it leaves positions open the others, in the order of their names. */
async function findColumns(source: Source, pattern: Pattern, match: string): Promise<TypedProperty[]> {
  const { graph, location, sink, context } = source;
  const { span, inner } = location;
  const types = new Map<Owner, PropertyTypes>();
  for (const owner of pattern.kind === "node" ? (["e"] as const) : (["e", "s", "t"] as const)) {
    types.set(owner, await propertyTypes(graph, match, owner));
  }
  const namesOf = (owner: Owner): string[] => [...(types.get(owner)?.keys() ?? [])];
  const { mappedNames } = sink;
  const isCovered = mappedNames.length > 0 && mappedNames.length >= (sink.arity ?? 0);
  const others = isCovered
    ? []
    : namesOf("e").filter((name) => !mappedNames.some((mapped) => columnNamed([name], mapped) === 0));
  if (others.length > 1) {
    const message = `properties have no order, so those of ${inner} are read by name: ${listed(others)}`;
    context.warn(warning("unordered-properties", message, { span, hint: "order them with @mapping" }));
  }
  const ends = pattern.kind === "relationship" && mappedNames.length === 0 ? ["id(sID)", "id(tID)"] : [];
  const everSeen = (await graph.rows("CALL db.propertyKeys()")).flat();
  return propertiesOf(pattern, [...ends, ...mappedNames, ...others]).map((property) => {
    const names = namesOf(property.owner);
    const name = names[columnNamed(names, property.name)];
    const type = types.get(property.owner)?.get(name);
    if (type) return { ...property, name, type };
    const label = property.owner === "e" ? inner : `an end of ${inner}`;
    if (property.isKey || !everSeen.includes(property.name)) throw missingColumn({ label, names, span }, property.name);
    const message = `nothing in ${label} has the property ${property.name}, so it reads as nulls`;
    context.warn(warning("absent-property", message, { span }));
    return { ...property, type: "any" };
  });
}

/** Tells the properties that hold only strings or only integers, since the server can filter those exactly. */
async function propertyTypes(graph: Graph, match: string, owner: Owner): Promise<PropertyTypes> {
  const found = await graph.rows(`${match} UNWIND keys(${owner}) AS name
    WITH name, ${owner}[name] AS value WITH name, value, toStringOrNull(value) AS text
    RETURN name, collect(DISTINCT CASE WHEN text = value THEN 'string' WHEN text =~ '-?[0-9]+' THEN 'int' ELSE 'any' END)`);
  const { compare } = new Intl.Collator("en", { numeric: true });
  const sorted = (found as [string, SourceColumn["type"][]][]).sort(([a], [b]) => compare(a, b));
  return new Map(sorted.map(([name, types]) => [name, types.length === 1 ? types[0] : "any"]));
}

function rowHandler(
  { location, sink }: Source,
  receiver: RowReceiver,
  names: readonly string[],
  positions: readonly number[],
): RowHandler {
  let count = 0;
  return (row) => {
    count++;
    const cells = positions.map((position): Value | null => {
      const cell = row[position] === null ? null : fromDriver(row[position], sink.freshNull);
      if (cell !== undefined) return cell;
      throw unreadableCell(location, count, names[position], String(row[position]), "which no Vadalog value can hold");
    });
    receiver.add(cells, count);
  };
}
