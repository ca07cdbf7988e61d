// Takes the URL of a database apart into settings.
import { ExitCode, failure, type VadalogError } from "../../core/diagnostic.js";
import type { Location } from "../connector.js";
import { type Entries, meaningOf, nearestParameter } from "./url-parameters.js";

export interface ParsedUrl {
  readonly settings: Entries;
  /** The names of the parameters that have no effect. */
  readonly ignored: readonly string[];
}

const SCHEMES: Readonly<Record<string, RegExp>> = {
  postgres: /^postgres(ql)?$/,
  redshift: /^(redshift|postgres(ql)?)$/,
  mariadb: /^(mariadb|mysql)$/,
  neo4j: /^(neo4j|bolt)(\+s|\+ssc)?$/,
};

const ADDRESS = String.raw`(?:\[[\da-f:.]+\]|[^:/?@,[\]]*)(?::\d+)?`;

// Looser than the URL class, which refuses a password with a bare `/` or `#` and then quotes it in its error.
const SERVER_URL = new RegExp(
  String.raw`^(?:jdbc:(?:neo4j:(?!/))?)?([a-z\d+]+):(?:(?:sequential|failover|replication|loadbalance):)?//` +
    String.raw`(?:([^:]*)(?::(.*))?@)??(${ADDRESS}(?:,${ADDRESS})*)(?:/([^?]*))?(?:\?(.*))?$`,
  "is",
);

export function parseUrl(url: string, location: Location): ParsedUrl {
  const [parts, query] = location.kind in SCHEMES ? serverParts(url, location) : fileParts(url);
  const settings = [...parts];
  const ignored: string[] = [];
  for (const pair of query.split("&").filter(Boolean)) {
    const [name, ...value] = pair.split("=");
    const meaning = meaningOf(location.kind, name, percentDecoded(value.join("=")));
    // Text without a value may be the rest of a password.
    const shownName = value.length > 0 && /^[\w.-]+$/.test(name) ? name : "without a value";
    if (meaning === "refused") throw refusal(location, shownName);
    if (meaning === "ignored") ignored.push(shownName);
    else settings.push(...meaning);
  }
  return { settings: [["sslmode", impliedSslMode(new Map(settings))], ...settings], ignored };
}

/** What the older parameters say together, such as `useSSL=true&verifyServerCertificate=false`. It may be nothing. */
function impliedSslMode(settings: ReadonlyMap<string, string>): string {
  const [implied, verifies] = [settings.get("impliedsslmode"), settings.get("verifies")];
  if (implied === "verify-full" && verifies === "false") return "require";
  return implied ?? (verifies === "true" ? "verify-ca" : (settings.get("leastsslmode") ?? ""));
}

function fileParts(url: string): [Entries, string] {
  const [file, ...query] = url.replace(/^(jdbc:)?(sqlite:|duckdb:)?(file:)?(\/\/)?/i, "").split("?");
  return [[["database", file]], query.join("?")];
}

/** Several hosts and their ports become lists, as libpq has them. */
function serverParts(url: string, location: Location): [Entries, string] {
  const [, scheme = "", username, password, hosts, database, query = ""] = SERVER_URL.exec(url.trim()) ?? [];
  if (!SCHEMES[location.kind].test(scheme.toLowerCase())) {
    const example = `${location.kind}://user@host:port/database`;
    throw badSetting(location, `the url is not one for ${location.kind}`, `write it as ${example}; jdbc: may precede`);
  }
  const addresses = hosts.split(",").map((address) => /^(\[.*\]|[^:]*)(?::(\d+))?$/s.exec(address) ?? []);
  const host = addresses.map(([, name]) => name?.replace(/^\[|\]$/g, "")).join(",");
  const port = addresses.some(([, , number]) => number) ? addresses.map(([, , number]) => number).join(",") : "";
  const parts = { scheme: scheme.toLowerCase(), username, password, host, port, database };
  return [Object.entries(parts).map(([name, value]) => [name, percentDecoded(value ?? "")]), query];
}

function percentDecoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

function refusal(location: Location, name: string): VadalogError {
  const message = `the url's parameter ${name} cannot be honoured, and may decide where data goes or how it is protected`;
  const nearest = nearestParameter(location.kind, name);
  const isTypo = nearest !== undefined && nearest !== name.toLowerCase().replace(/[-_]/g, "");
  return badSetting(
    location,
    message,
    isTypo ? `did you mean ${nearest}?` : "remove it if the connection is right without it",
  );
}

export function badSetting(location: Location, message: string, hint?: string): VadalogError {
  return failure(ExitCode.program, "bad-connection", message, { span: location.span, hint });
}
