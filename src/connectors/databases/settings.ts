import { ExitCode, failure, type VadalogError } from "../../core/diagnostic.js";
import type { Environment, Location } from "../connector.js";

export const SERVER_SETTINGS: readonly string[] = [
  "url",
  "host",
  "port",
  "database",
  "username",
  "user",
  "password",
  "sslMode",
  "sslRootCert",
  "timeout",
];
export const SQLITE_SETTINGS: readonly string[] = ["url", "database", "timeout"];
export const SERVER_FLAGS: readonly string[] = ["cascade"];
export const SQLITE_FLAGS: readonly string[] = ["cascade", "foreignKeys"];
const SSL_MODES: readonly string[] = ["disable", "prefer", "require", "verify-ca", "verify-full"];

const DEFAULT_TIMEOUT_SECONDS = 30;
const LONGEST_TIMEOUT_SECONDS = 86_400;

/** How to reach a server. What is absent is left to the driver. */
export interface Connection {
  readonly scheme?: string;
  /** A name, an address, or the path of a Unix socket. */
  readonly host?: string;
  readonly port?: number;
  readonly database?: string;
  readonly username?: string;
  readonly password?: string;
  /** The `currentSchema` of a JDBC URL. */
  readonly schema?: string;
  readonly sslMode?: string;
  readonly sslRootCert?: string;
  /** The longest wait for the connection, and for a lock that somebody else holds. */
  readonly timeoutMs: number;
}

/** For each setting, the environment variable that the database's own tools read it from. */
export type DriverVariables = Readonly<Record<string, string>>;

type Settings = ReadonlyMap<string, string>;

const SCHEMES: Readonly<Record<string, RegExp>> = {
  postgres: /^postgres(ql)?$/,
  mariadb: /^(mariadb|mysql)$/,
  neo4j: /^(neo4j|bolt)(\+s|\+ssc)?$/,
};

// Looser than the URL class, which refuses a password with a bare `/` or `#` and then quotes it in its error.
const SERVER_URL =
  /^(?:jdbc:(?:neo4j:(?!\/))?)?([a-z\d+]+):\/\/(?:([^:]*)(?::(.*))?@)??(\[[\da-f:.]+\]|[^:/?@,[\]]*)(?::(\d+))?(?:\/([^?]*))?(?:\?(.*))?$/is;

/** The names that JDBC drivers and libpq have for our settings. */
const SYNONYMS: ReadonlyMap<string, string> = new Map([
  ["user", "username"],
  ["dbname", "database"],
  ["currentschema", "schema"],
  ["connect_timeout", "timeout"],
  ["required", "require"],
  ["trust", "require"],
  ["no-verify", "require"],
  ["disabled", "disable"],
  ["allow", "prefer"],
  ["preferred", "prefer"],
  ["verify_ca", "verify-ca"],
  ["verify_identity", "verify-full"],
]);

/** Each setting comes from the binding's options, else from the configuration, else from the driver's variables. */
export function connectionOf(location: Location, variables: DriverVariables = {}): Connection {
  const fromVariables = new Map(
    Object.entries(variables).map(([name, variable]) => [name, process.env[variable] ?? ""]),
  );
  const merged = new Map(
    [fromVariables, location.settings, location.options].flatMap((layer) => withUrlExpanded(layer, location)),
  );
  const port = merged.get("port");
  if (port !== undefined && !(/^\d+$/.test(port) && Number(port) >= 1 && Number(port) <= 65_535)) {
    throw badSetting(location, "the port must be a number from 1 to 65535");
  }
  const written = merged.get("sslmode")?.toLowerCase();
  const sslMode = written && (SYNONYMS.get(written) ?? written);
  if (sslMode && !SSL_MODES.includes(sslMode)) {
    throw badSetting(location, `sslMode must be one of ${SSL_MODES.join(", ")}`);
  }
  return {
    scheme: merged.get("scheme"),
    host: merged.get("host"),
    port: port === undefined ? undefined : Number(port),
    database: merged.get("database"),
    username: merged.get("username"),
    password: merged.get("password"),
    schema: merged.get("schema"),
    sslMode,
    sslRootCert: merged.get("sslrootcert"),
    timeoutMs: timeoutMs(merged.get("timeout"), location),
  };
}

export interface SqliteSettings {
  /** As written; empty if nothing names a file. */
  readonly file: string;
  /** Whether the configuration chose the file, and not the program. */
  readonly configured: boolean;
  readonly timeoutMs: number;
}

export function sqliteSettingsOf(location: Location): SqliteSettings {
  const [own, configured] = [location.options, location.settings].map(
    (layer) => layer.get("database") || layer.get("url")?.replace(/^(jdbc:)?(sqlite:)?(file:)?(\/\/)?|\?.*$/gi, ""),
  );
  return {
    file: own || configured || location.outer,
    configured: !own && Boolean(configured),
    timeoutMs: timeoutMs(location.options.get("timeout") ?? location.settings.get("timeout"), location),
  };
}

/** A `${NAME}` with no value matters only once its source is used, so a run can leave the other sources unset. */
export function requireVariables(location: Location, { configuration }: Environment): void {
  const prefix = [...configuration.sources].find(([, settings]) => settings === location.settings)?.[0];
  for (const name of location.settings.keys()) {
    const variable = configuration.unsetVariables.get(`${prefix}.${name}`.toLowerCase());
    if (variable === undefined || location.options.has(name)) continue;
    const message = `the setting ${prefix}.${name} needs the environment variable ${variable}, which is not set`;
    throw failure(ExitCode.data, "unset-variable", message, { span: location.span });
  }
}

/** The parts of the layer's URL, then its other settings, which override them. Empty values count as absent. */
function withUrlExpanded(layer: Settings, location: Location): [string, string][] {
  const url = layer.get("url");
  return [...(url ? urlSettings(url, location) : []), ...layer]
    .filter((entry): entry is [string, string] => Boolean(entry[1]))
    .map(([name, value]) => [SYNONYMS.get(name) ?? name, value]);
}

function urlSettings(url: string, location: Location): [string, string | undefined][] {
  const [, scheme = "", username, password, host, port, database, query = ""] = SERVER_URL.exec(url.trim()) ?? [];
  if (!SCHEMES[location.kind].test(scheme.toLowerCase())) {
    const example = `${location.kind}://user@host:port/database`;
    throw badSetting(location, `the url is not one for ${location.kind}`, `write it as ${example}; jdbc: may precede`);
  }
  const parts = {
    scheme: scheme.toLowerCase(),
    username,
    password,
    host: host.replace(/^\[|\]$/g, ""),
    port,
    database,
  };
  const parameters = query.split("&").map((pair): [string, string] => {
    const [name, ...value] = pair.split("=");
    return [name.toLowerCase(), value.join("=")];
  });
  const wantsSsl = parameters.some(([name, value]) => /^(use)?ssl$/.test(name) && value.toLowerCase() === "true");
  const settings = [...Object.entries({ ...parts, sslmode: wantsSsl ? "verify-full" : "" }), ...parameters];
  return settings.map(([name, value]) => [name, value && percentDecoded(value)]);
}

function percentDecoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

function timeoutMs(written: string | undefined, location: Location): number {
  const seconds = written ? Number(written) : DEFAULT_TIMEOUT_SECONDS;
  if (!(seconds >= 0)) throw badSetting(location, "the timeout must be a number of seconds");
  return Math.ceil(Math.min(seconds || LONGEST_TIMEOUT_SECONDS, LONGEST_TIMEOUT_SECONDS) * 1000);
}

function badSetting(location: Location, message: string, hint?: string): VadalogError {
  return failure(ExitCode.program, "bad-connection", message, { span: location.span, hint });
}
