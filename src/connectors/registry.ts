import type { Binding, Endpoint } from "../analysis/declarations.js";
import type { Kind, Location } from "./connector.js";
import type { Configuration } from "./databases/configuration.js";
import { DATABASE_KINDS } from "./databases/kinds.js";
import { FILE_KINDS } from "./files/kinds.js";
import { WEB_KINDS } from "./web/kinds.js";

export const KINDS: readonly Kind[] = [...FILE_KINDS, ...DATABASE_KINDS, ...WEB_KINDS];

export interface Resolved {
  readonly kind: Kind;
  readonly location: Location;
}

/** The kind and the settings behind an endpoint's first word, which is a kind or a source of the configuration. */
export function resolveEndpoint(endpoint: Endpoint | Binding, configuration: Configuration): Resolved | undefined {
  const own = configuration.sources.get(endpoint.kind) ?? configuration.sources.get(endpoint.kind.toLowerCase());
  const name = (own?.get("kind") ?? endpoint.kind).toLowerCase();
  const kind = KINDS.find((candidate) => candidate.names.includes(name));
  if (!kind) return undefined;
  const settings = own ?? kind.names.map((alias) => configuration.sources.get(alias)).find(Boolean) ?? new Map();
  return { kind, location: { isQuery: false, ...endpoint, kind: kind.names[0], settings } };
}
