import { ExitCode, failure } from "../../core/diagnostic.js";
import type { Environment, Location } from "../connector.js";
import { badSetting, parseUrl } from "./url.js";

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
  "sslCert",
  "sslKey",
  "sslPassword",
  "sslCrl",
  "timeout",
];
export const SQLITE_SETTINGS: readonly string[] = ["url", "database", "timeout"];
export const SERVER_FLAGS: readonly string[] = ["cascade"];
export const SQLITE_FLAGS: readonly string[] = ["cascade", "foreignKeys"];

/** From the weakest to the strictest. */
const SSL_MODES: readonly string[] = ["disable", "allow", "prefer", "require", "verify-ca", "verify-full"];
const HOST_ROLES: readonly string[] = [
  "any",
  "read-write",
  "read-only",
  "primary",
  "standby",
  "prefer-primary",
  "prefer-standby",
];

const DEFAULT_TIMEOUT_SECONDS = 30;
const LONGEST_TIMEOUT_SECONDS = 86_400;

export interface Address {
  /** A name, an IP address, or the path of a Unix socket. */
  readonly host: string;
  readonly port: number;
}

/** How to reach a server. What is absent is left to the driver. */
export interface Connection {
  readonly scheme?: string;
  /** At least one. */
  readonly addresses: readonly Partial<Address>[];
  readonly database?: string;
  readonly username?: string;
  readonly password?: string;
  readonly sslMode?: string;
  readonly sslRootCert?: string;
  readonly sslCrl?: string;
  readonly sslCert?: string;
  /** Absent if the key is in the file of the certificate. */
  readonly sslKey?: string;
  readonly sslPassword?: string;
  readonly leastTls?: "TLSv1.3";
  /** The longest wait for the connection, and for a lock that somebody else holds. */
  readonly timeoutMs: number;
  /** PostgreSQL: the `currentSchema` of a JDBC URL. */
  readonly schema?: string;
  /** PostgreSQL: flags for the server, such as `-c search_path=staging`. */
  readonly options?: string;
  /** PostgreSQL: which of the hosts will do. */
  readonly hostRole?: string;
  readonly channelBinding?: string;
  readonly applicationName?: string;
  /** MySQL: whether a login in the clear may trust the key that the server sends. */
  readonly allowPublicKeyRetrieval: boolean;
  /** Neo4j: the query of a `neo4j://` URL, by which a cluster picks its servers. */
  readonly routing: string;
}

/** For each setting, the environment variable that the database's own tools read it from. */
export type DriverVariables = Readonly<Record<string, string>>;

type Settings = ReadonlyMap<string, string>;

/** The words that JDBC drivers and libpq have for our settings and their values. */
const SYNONYMS: ReadonlyMap<string, string> = new Map([
  ["user", "username"],
  ["dbname", "database"],
  ["currentschema", "schema"],
  ["connect_timeout", "timeout"],
  ["required", "require"],
  ["trust", "require"],
  ["no-verify", "require"],
  ["disabled", "disable"],
  ["preferred", "prefer"],
  ["verify_ca", "verify-ca"],
  ["verify_identity", "verify-full"],
  ["master", "primary"],
  ["secondary", "standby"],
  ["slave", "standby"],
  ["preferprimary", "prefer-primary"],
  ["prefersecondary", "prefer-standby"],
  ["preferslave", "prefer-standby"],
]);

/** Each setting comes from the binding's options, else from the configuration, else from the driver's variables. */
export function connectionOf(location: Location, variables: DriverVariables = {}): Connection {
  const settings = settingsOf(location, variables);
  const oneOf = (name: string, allowed: readonly string[]): string | undefined => {
    const written = settings.get(name.toLowerCase().replaceAll("_", ""))?.toLowerCase();
    const value = written && (SYNONYMS.get(written) ?? written);
    if (value && !allowed.includes(value)) throw badSetting(location, `${name} must be one of ${allowed.join(", ")}`);
    return value;
  };
  const hasSystemRoots = settings.get("sslrootcert") === "system";
  const searchPath = settings.get("searchpath")?.replace(/[\s\\]/g, "\\$&");
  const modes = [
    oneOf("sslMode", SSL_MODES) ?? (hasSystemRoots ? "verify-full" : undefined),
    // What Neo4j's schemes say.
    { s: "verify-full", ssc: "require" }[settings.get("scheme")?.split("+")[1] ?? ""],
  ];
  return {
    scheme: settings.get("scheme"),
    addresses: addressesOf(settings, location),
    database: settings.get("database"),
    username: settings.get("username"),
    password: settings.get("password"),
    sslMode: SSL_MODES.findLast((mode) => modes.includes(mode)),
    sslRootCert: hasSystemRoots ? undefined : settings.get("sslrootcert"),
    sslCrl: settings.get("sslcrl"),
    sslCert: settings.get("sslcert"),
    sslKey: settings.get("sslkey"),
    sslPassword: settings.get("sslpassword"),
    leastTls: settings.has("leasttls") ? "TLSv1.3" : undefined,
    timeoutMs: timeoutMs(settings.get("timeout"), location),
    schema: settings.get("schema"),
    options:
      [settings.get("options"), searchPath && `-c search_path=${searchPath}`].filter(Boolean).join(" ") || undefined,
    hostRole: oneOf("target_session_attrs", HOST_ROLES),
    channelBinding: oneOf("channel_binding", ["disable", "prefer", "require"]),
    applicationName: settings.get("applicationname"),
    allowPublicKeyRetrieval: settings.get("allowpublickeyretrieval") === "true",
    routing: String(new URLSearchParams([...settings].filter(([name]) => name === "policy" || name === "region"))),
  };
}

export interface SqliteSettings {
  /** As written; empty if nothing names a file. */
  readonly file: string;
  /** Whether the configuration chose the file, and not the program. */
  readonly configured: boolean;
  readonly enforcesKeys: boolean;
  readonly timeoutMs: number;
}

export function sqliteSettingsOf(location: Location): SqliteSettings {
  const settings = settingsOf(location);
  const isOwn = new Map(withUrlExpanded(location.options, location)).has("database");
  return {
    file: settings.get("database") ?? location.outer,
    configured: !isOwn && settings.has("database"),
    enforcesKeys: settings.get("foreignkeys")?.toLowerCase() === "true",
    timeoutMs: timeoutMs(settings.get("timeout"), location),
  };
}

/** Throws if the URL says that its connection only reads. */
export function requireWritable(location: Location): void {
  if (settingsOf(location).get("readonly") !== "true") return;
  throw badSetting(location, "this binding is written to, and its url asks for a connection that only reads");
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

function settingsOf(location: Location, variables: DriverVariables = {}): Settings {
  const fromVariables = new Map(
    Object.entries(variables).map(([name, variable]) => [name, process.env[variable] ?? ""]),
  );
  return new Map(
    [fromVariables, location.settings, location.options].flatMap((layer) => withUrlExpanded(layer, location)),
  );
}

/** The parts of the layer's URL, then its other settings, which override them. Empty values count as absent. */
function withUrlExpanded(layer: Settings, location: Location): [string, string][] {
  const url = layer.get("url");
  return [...(url ? parseUrl(url, location).settings : []), ...layer]
    .filter(([, value]) => value !== "")
    .map(([name, value]) => [SYNONYMS.get(name) ?? name, value]);
}

/** `host` and `port` are lists. One port serves every host. */
function addressesOf(settings: Settings, location: Location): Partial<Address>[] {
  const [hosts, ports] = ["host", "port"].map((name) =>
    (settings.get(name) ?? "").split(",").map((item) => item.trim()),
  );
  if (ports.some((port) => port !== "" && !(/^\d+$/.test(port) && Number(port) >= 1 && Number(port) <= 65_535))) {
    throw badSetting(location, "the port must be a number from 1 to 65535");
  }
  if (ports.length > 1 && ports.length !== hosts.length)
    throw badSetting(location, "give one port, or one for each host");
  return hosts.map((host, at) => ({ host: host || undefined, port: Number(ports[at] ?? ports[0]) || undefined }));
}

function timeoutMs(written: string | undefined, location: Location): number {
  const seconds = written ? Number(written) : DEFAULT_TIMEOUT_SECONDS;
  if (!(seconds >= 0)) throw badSetting(location, "the timeout must be a number of seconds");
  return Math.ceil(Math.min(seconds || LONGEST_TIMEOUT_SECONDS, LONGEST_TIMEOUT_SECONDS) * 1000);
}
