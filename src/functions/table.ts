import type { AggregateDefinition, AggregateName, FunctionDefinition } from "./definition.js";
import { aggregates, OPERANDS } from "./libraries/aggregates.js";
import { bits } from "./libraries/bits.js";
import { casts } from "./libraries/casts.js";
import { collections } from "./libraries/collections.js";
import { dates } from "./libraries/dates.js";
import { hashes } from "./libraries/hashes.js";
import { logic } from "./libraries/logic.js";
import { math } from "./libraries/math.js";
import { names } from "./libraries/names.js";
import { nulls } from "./libraries/nulls.js";
import { patterns } from "./libraries/patterns.js";
import { strings } from "./libraries/strings.js";
import { structs } from "./libraries/structs.js";

const AGGREGATE_LIBRARY = "monotonic";

export const FUNCTIONS: readonly FunctionDefinition[] = [
  strings,
  patterns,
  names,
  logic,
  casts,
  nulls,
  math,
  bits,
  collections,
  dates,
  hashes,
  structs,
].flat();

export const AGGREGATES: readonly AggregateDefinition[] = aggregates;

/** What `@library` may name. Each is also a prefix, with a colon, for all of its functions. */
export const LIBRARIES: readonly string[] = [...new Set(FUNCTIONS.map(({ library }) => library)), AGGREGATE_LIBRARY];

let functionsBySpelling: ReadonlyMap<string, FunctionDefinition> | undefined;

/** Finds a function by a name or alias, in snake_case or camelCase, with its prefix or without if that is clear. */
export function findFunction(name: string): FunctionDefinition | undefined {
  functionsBySpelling ??= indexSpellings();
  return functionsBySpelling.get(name);
}

export function findAggregate(name: string): AggregateDefinition | undefined {
  const bare = name.startsWith(`${AGGREGATE_LIBRARY}:`) ? withoutPrefix(name) : name;
  return AGGREGATES.find((aggregate) => aggregate.name === bare || aggregate.aliases?.includes(bare));
}

/** The aggregate of a checked program or a plan. */
export function aggregateNamed(name: AggregateName): AggregateDefinition {
  return AGGREGATES.find((aggregate) => aggregate.name === name) as AggregateDefinition;
}

function withoutPrefix(name: string): string {
  return name.slice(name.indexOf(":") + 1);
}

function camelCase(name: string): string {
  return name.replace(/(?<=[a-z])_([a-z])/g, (_, letter: string) => letter.toUpperCase());
}

function indexSpellings(): ReadonlyMap<string, FunctionDefinition> {
  const spellings = new Map([[OPERANDS.name, OPERANDS]]);
  const bareOwners = new Map<string, FunctionDefinition[]>();
  for (const definition of FUNCTIONS) {
    const names = [definition.name, ...(definition.aliases ?? [])];
    for (const name of new Set([...names, ...names.map(camelCase)])) {
      const bare = withoutPrefix(name);
      spellings.set(name, definition).set(`${definition.library}:${bare}`, definition);
      bareOwners.set(bare, [...(bareOwners.get(bare) ?? []), definition]);
    }
  }
  for (const [bare, owners] of bareOwners) {
    const claims = owners.every(({ added }) => added) ? owners : owners.filter(({ added }) => !added);
    if (claims.length === 1 && !findAggregate(bare)) spellings.set(bare, claims[0]);
  }
  return spellings;
}
