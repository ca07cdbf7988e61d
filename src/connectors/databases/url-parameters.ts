// What the parameters of a URL mean, in the spellings of libpq, JDBC and the other common drivers.
import { nearestName, typoDistance } from "../../core/nearest.js";

/** Settings by their names in lower case. */
export type Entries = readonly (readonly [string, string])[];

/** The setting that a parameter is, or the settings that its value gives; undefined if we cannot do what it asks. */
type Meaning = string | ((value: string) => Entries | undefined);

/** Names are in lower case, without `-` and `_`. */
type Meanings = Readonly<Record<string, Meaning>>;

const isOn = (value: string): boolean => /^(true|1|on|yes|)$/i.test(value);
const isOff = (value: string): boolean => /^(false|0|off|no)$/i.test(value);

/** A parameter that switches TLS on may also name a mode, or be mysql2's JSON. Any `sslMode` comes before it. */
const tlsSwitch: Meaning = (value) => {
  // Unlike `disable`, this still reaches a server that insists on TLS.
  if (isOff(value)) return [["impliedsslmode", "allow"]];
  const json = /^\{\s*(?:"rejectUnauthorized"\s*:\s*(true|false)\s*)?\}$/.exec(value);
  if (json?.[1] === "false" || value === "skip-verify") return [["impliedsslmode", "require"]];
  return [["impliedsslmode", json || isOn(value) ? "verify-full" : value]];
};

/** These change a mode that another parameter implies. */
const verification =
  (verifies: (value: string) => boolean): Meaning =>
  (value) => [["verifies", String(verifies(value))]];

/** Node takes TLS 1.2 and later. */
const tlsVersions: Meaning = (value) => (/^(TLSv)?1\.3$/i.test(value) ? [["leasttls", "TLSv1.3"]] : []);

const inMilliseconds = (value: string): Entries => [["timeout", String(Number(value) / 1000)]];

const readOnly =
  (asks: (value: string) => boolean): Meaning =>
  (value) => [["readonly", String(asks(value))]];

const SERVER: Meanings = {
  host: "host",
  port: "port",
  database: "database",
  dbname: "database",
  user: "username",
  username: "username",
  password: "password",
  timeout: "timeout",
  readonly: readOnly(isOn),
  ssl: tlsSwitch,
  usessl: tlsSwitch,
  tls: tlsSwitch,
  sslmode: "sslmode",
  sslrootcert: "sslrootcert",
  sslca: "sslrootcert",
  sslcert: "sslcert",
  sslkey: "sslkey",
  sslpassword: "sslpassword",
  sslcrl: "sslcrl",
  // Prisma's.
  sslaccept: (value) => [["impliedsslmode", value === "strict" ? "verify-full" : "require"]],
};

const MEANINGS: Readonly<Record<string, Meanings>> = {
  postgres: {
    ...SERVER,
    connecttimeout: "timeout",
    schema: "schema",
    currentschema: (value) => [[value.includes(",") ? "searchpath" : "schema", value]],
    searchpath: "searchpath",
    // Most libraries that build a URL spell a space as +.
    options: (value) => [["options", value.replace(/\+(?=-[c-])|(?<=(?:^|[ +])-c)\+/g, " ")]],
    applicationname: "applicationname",
    targetsessionattrs: "targetsessionattrs",
    targetservertype: "targetsessionattrs",
    channelbinding: "channelbinding",
    sslminprotocolversion: tlsVersions,
    sslfactory: (value) =>
      /\.(NonValidating|DefaultJavaSSL|LibPQ)Factory$/.test(value)
        ? value.includes("NonValidating")
          ? [["verifies", "false"]]
          : []
        : undefined,
    gssencmode: (value) => (value === "require" ? undefined : []),
  },
  mariadb: {
    ...SERVER,
    // JDBC counts milliseconds, and other drivers seconds.
    connecttimeout: (value) => (Number(value) >= 1000 ? inMilliseconds(value) : [["timeout", value]]),
    socket: "host",
    socketpath: "host",
    unixsocket: "host",
    localsocket: "host",
    allowpublickeyretrieval: (value) => [["allowpublickeyretrieval", String(isOn(value))]],
    serversslcert: "sslrootcert",
    requiressl: (value) => (isOn(value) ? [["leastsslmode", "require"]] : []),
    verifyservercertificate: verification(isOn),
    sslverifyservercert: verification(isOn),
    trustservercertificate: verification(isOff),
    enabledtlsprotocols: tlsVersions,
    enabledsslprotocolsuites: tlsVersions,
    tlsversion: tlsVersions,
    tlsversions: tlsVersions,
  },
  neo4j: {
    ...SERVER,
    connecttimeout: "timeout",
    encryption: tlsSwitch,
    enablessl: tlsSwitch,
    policy: "policy",
    region: "region",
  },
  duckdb: { accessmode: readOnly((value) => value.toLowerCase() === "read_only") },
  sqlite: {
    mode: (value) => (value === "memory" ? undefined : [["readonly", String(value === "ro")]]),
    openmode: readOnly((value) => Number(value) % 2 === 1),
    immutable: readOnly(isOn),
    foreignkeys: (value) => [["foreignkeys", String(isOn(value))]],
    busytimeout: inMilliseconds,
  },
};

/** Names that choose a place, an identity or a protection. */
const WEIGHTY =
  /ssl|tls|cert|keystore|truststore|^key$|cipher|crypt|^require|authscheme|hostaddr|host$|socket(factory)?$|proxy|pipe|vfs|schema$|^catalog$|role|^service$|passfile|sessionvariables|^init(sql|command)|^replication$/;

/** Those that only look so. */
const HARMLESS = /^(ssl(compression|sni|negotiation|responsetimeout)|useinformationschema)$/;

/** The settings that a parameter gives, or what is to be done about one that gives none. */
export function meaningOf(kind: string, written: string, value: string): Entries | "ignored" | "refused" {
  const name = written.toLowerCase().replace(/[-_.]/g, "");
  const meanings = meaningsOf(kind);
  if (Object.hasOwn(meanings, name)) {
    const meaning = meanings[name];
    return typeof meaning === "string" ? [[meaning, value]] : (meaning(value) ?? "refused");
  }
  if (HARMLESS.test(name)) return "ignored";
  const isTypo = name.length > 4 && Object.keys(meanings).some((known) => typoDistance(name, known, 1) <= 1);
  return WEIGHTY.test(name) || isTypo ? "refused" : "ignored";
}

export function nearestParameter(kind: string, name: string): string | undefined {
  return nearestName(name, Object.keys(meaningsOf(kind)));
}

function meaningsOf(kind: string): Meanings {
  return MEANINGS[kind === "redshift" ? "postgres" : kind];
}
