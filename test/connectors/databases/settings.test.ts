import { afterEach, describe, expect, test, vi } from "vitest";
import { checkServer } from "../../../src/connectors/databases/checks.js";
import { loadConfiguration } from "../../../src/connectors/databases/configuration.js";
import { connectionOf, requireVariables } from "../../../src/connectors/databases/settings.js";
import { folderWith } from "../../support/folder.js";

afterEach(() => vi.unstubAllEnvs());

const configured = (text: string) => loadConfiguration(folderWith({ "vadalog.properties": text }));

function location(options: Record<string, string>, settings: Record<string, string> = {}, kind = "postgres") {
  const [own, inherited] = [options, settings].map((layer) => new Map(Object.entries(layer)));
  return { kind, options: own, settings: inherited, outer: "", inner: "t", isQuery: false };
}

describe("vadalog.properties", () => {
  test("groups settings by source, and keeps every key as written", () => {
    vi.stubEnv("SECRET", "a=b");
    const { sources, properties } = configured(
      [
        "\ufeff# a comment",
        "sales.kind = mariadb",
        "sales.Password: ${SECRET}#1",
        "sales.url=jdbc\\:mariadb\\://db/\\",
        "   shop",
        "local.database=C:\\data\\new.db",
        "spark.sql.shuffle.Partitions=${NOT_SET_HERE:-8}",
      ].join("\r\n"),
    );
    const sales = { kind: "mariadb", password: "a=b#1", url: "jdbc:mariadb://db/shop" };
    expect(Object.fromEntries(sources.get("sales") ?? [])).toEqual(sales);
    expect(properties.get("local.database")).toBe("C:\\data\\new.db");
    expect(properties.get("spark.sql.shuffle.Partitions")).toBe("8");
  });

  test("may be absent, unless it was asked for by name", () => {
    expect(loadConfiguration(folderWith()).properties.size).toBe(0);
    expect(() => loadConfiguration(folderWith(), "mine.properties")).toThrow("cannot read mine.properties");
  });

  test("a line that is no setting is reported by its number alone", () => {
    const diagnostics = [expect.objectContaining({ place: { path: "vadalog.properties", line: 2 } })];
    expect(() => configured("a.b=c\ntangerine")).toThrow(expect.objectContaining({ diagnostics }));
  });

  test("an unset variable is an error only for the source that needs it", () => {
    const configuration = configured("a.password=${NOT_SET_HERE}\nb.host=db");
    const use = (name: string) => () =>
      requireVariables(
        { ...location({}), settings: configuration.sources.get(name) ?? new Map() },
        { configuration, workingDirectory: ".", sandbox: false },
      );
    expect(use("a")).toThrow("a.password needs the environment variable NOT_SET_HERE");
    expect(use("b")).not.toThrow();
  });
});

describe("connection settings", () => {
  const at = (host?: string, port?: number) => ({ addresses: [{ host, port }] });

  test.each([
    [
      "postgres",
      "postgres://ann:p%40ss@db:6543/my%20shop",
      { username: "ann", password: "p@ss", ...at("db", 6543), database: "my shop" },
    ],
    ["postgres", "postgresql://ann:a/b#c@d@db/shop", { password: "a/b#c@d", ...at("db"), database: "shop" }],
    [
      "postgres",
      "jdbc:postgresql://db/shop?user=a@b&currentSchema=s&ssl=true",
      { ...at("db"), username: "a@b", schema: "s", sslMode: "verify-full" },
    ],
    ["postgres", "postgresql:///shop?host=/run/db", { ...at("/run/db"), database: "shop" }],
    [
      "postgres",
      "postgres://a,[::1]:5433/shop?targetServerType=preferSecondary",
      { addresses: [{ host: "a" }, { host: "::1", port: 5433 }], hostRole: "prefer-standby" },
    ],
    [
      "postgres",
      "postgres:///?host=a,b&port=1",
      {
        addresses: [
          { host: "a", port: 1 },
          { host: "b", port: 1 },
        ],
      },
    ],
    [
      "postgres",
      "postgres://db?options=-c+a%3D1+2+-c+b%3D2&currentSchema=x, y",
      { options: "-c a=1+2 -c b=2 -c search_path=x,\\ y" },
    ],
    ["postgres", "postgres://db?sslrootcert=system", { sslMode: "verify-full", sslRootCert: undefined }],
    [
      "postgres",
      "jdbc:postgresql://db?ssl=true&sslfactory=org.postgresql.ssl.NonValidatingFactory",
      { sslMode: "require" },
    ],
    ["mariadb", "jdbc:mysql://[::1]:3307?sslMode=REQUIRED", { ...at("::1", 3307), sslMode: "require" }],
    [
      "mariadb",
      "mysql://db?ssl-mode=VERIFY_IDENTITY&ssl-ca=ca.pem&useSSL=false",
      { sslMode: "verify-full", sslRootCert: "ca.pem" },
    ],
    [
      "mariadb",
      "jdbc:mysql://db?useSSL=true&verifyServerCertificate=false&connectTimeout=5000",
      { sslMode: "require", timeoutMs: 5000 },
    ],
    [
      "mariadb",
      "jdbc:mariadb:sequential://a,b?requireSSL=true",
      { addresses: [{ host: "a" }, { host: "b" }], sslMode: "require" },
    ],
    ["mariadb", 'mysql://db?ssl={"rejectUnauthorized":true}', { sslMode: "verify-full" }],
    ["neo4j", "jdbc:neo4j:bolt://db", { scheme: "bolt", ...at("db") }],
    [
      "neo4j",
      "neo4j+s://db:7688?policy=eu&sslmode=disable",
      { ...at("db", 7688), sslMode: "verify-full", routing: "policy=eu" },
    ],
  ])("%s reads %s", (kind, url, expected) => {
    expect(connectionOf(location({ url }, {}, kind))).toMatchObject(expected);
  });

  test("options come before the configuration, and that before the driver's variables", () => {
    vi.stubEnv("DB_HOST", "variable").stubEnv("DB_USER", "variable");
    const source = location({ port: "1001" }, { url: "postgres://configured:1002/a", database: "b" });
    expect(connectionOf(source, { host: "DB_HOST", username: "DB_USER" })).toMatchObject({
      ...at("configured", 1001),
      database: "b",
      username: "variable",
    });
  });

  const check = (source: ReturnType<typeof location>, sandbox = false) =>
    checkServer(source, { workingDirectory: ".", configuration: loadConfiguration(folderWith()), sandbox });

  test.each([{ url: "mysql://ann:tangerine@db" }, { url: "ann:tangerine@db" }, { port: "70000" }, { timeout: "soon" }])(
    "%o is a static error that shows no password",
    (options) => {
      expect(check(location(options))).toMatchObject([{ severity: "error", code: "bad-connection" }]);
      expect(JSON.stringify(check(location(options)))).not.toContain("tangerine");
    },
  );

  test.each([
    ["postgres", "service=prod"],
    ["postgres", "hostaddr=127.0.0.2"],
    ["postgres", "gssencmode=require"],
    ["postgres", "require_auth=scram-sha-256"],
    ["postgres", "optons=-c%20search_path%3Ds"],
    ["mariadb", "sessionVariables=foreign_key_checks=0"],
    ["mariadb", "trustCertificateKeyStoreUrl=file:a.jks"],
    ["mariadb", "currentSchema=s"],
  ])("%s refuses the parameter %s", (kind, parameter) => {
    const message = expect.stringContaining(`${parameter.split("=")[0]} cannot be honoured`);
    expect(check(location({ url: `${kind}://db?${parameter}` }, {}, kind))).toMatchObject([
      { severity: "error", message },
    ]);
  });

  test.each([
    ["postgres", "keepalives=1"],
    ["postgres", "pgbouncer=true"],
    ["postgres", "sslcompression=0"],
    ["mariadb", "serverTimezone=UTC"],
    ["mariadb", "useUnicode=true"],
    ["mariadb", "socketTimeout=5"],
  ])("%s ignores the parameter %s, and says so", (kind, parameter) => {
    const message = `the url's parameter ${parameter.split("=")[0]} is ignored`;
    expect(check(location({}, { url: `${kind}://db?${parameter}` }, kind))).toMatchObject([
      { severity: "warning", message },
    ]);
  });

  test("a misspelled setting is a warning", () => {
    expect(check(location({}, { pasword: "x" }))).toMatchObject([
      { severity: "warning", hint: "did you mean password?" },
    ]);
  });

  test("the sandbox takes only a connection that is wholly configured", () => {
    expect(check(location({ savemode: "merge" }, { host: "db" }), true)).toEqual([]);
    expect(check(location({}), true)).toMatchObject([{ code: "sandbox" }]);
    expect(check(location({ host: "elsewhere" }, { host: "db" }), true)).toMatchObject([{ code: "sandbox" }]);
  });
});
