import { resolve } from "node:path";
import { type Diagnostic, ExitCode, error, failure, hasErrors, VadalogError, warning } from "../../core/diagnostic.js";
import { nearestName } from "../../core/nearest.js";
import { isAllowed, outsideSandbox } from "../../system/paths.js";
import type { Environment, Location } from "../connector.js";
import { pathRules } from "../files/check.js";
import { optionOf } from "../options.js";
import {
  connectionOf,
  SERVER_FLAGS,
  SERVER_SETTINGS,
  SQLITE_FLAGS,
  SQLITE_SETTINGS,
  sqliteSettingsOf,
} from "./settings.js";
import { parseUrl } from "./url.js";

export function checkServer(location: Location, environment: Environment): Diagnostic[] {
  const { span } = location;
  if (environment.sandbox) {
    const own = SERVER_SETTINGS.find((name) => name !== "timeout" && location.options.has(name.toLowerCase()));
    if (own !== undefined || location.settings.size === 0) {
      const cause = own ? `this binding sets ${own} itself` : `none is configured for ${location.kind}`;
      const hint = `describe the connection in vadalog.properties, as in ${location.kind}.url=…`;
      return [error("sandbox", `the sandbox allows only configured connections, and ${cause}`, { span, hint })];
    }
  }
  return checkCommon(location, [...SERVER_SETTINGS, ...SERVER_FLAGS], () => connectionOf(location));
}

/** DuckDB runs the views and macros that a file brings along, so the sandbox opens only a configured one. */
export function checkDuckDb(location: Location, environment: Environment): Diagnostic[] {
  const diagnostics = checkDatabaseFile(location, environment);
  if (hasErrors(diagnostics) || !environment.sandbox || sqliteSettingsOf(location).configured) return diagnostics;
  const hint = "name the file in vadalog.properties, as in duckdb.database=…";
  return [error("sandbox", "the sandbox allows only a configured DuckDB file", { span: location.span, hint })];
}

export function checkDatabaseFile(location: Location, environment: Environment): Diagnostic[] {
  return checkCommon(location, [...SQLITE_SETTINGS, ...SQLITE_FLAGS], () => {
    const { span } = location;
    const { file, configured } = sqliteSettingsOf(location);
    if (file === "") {
      const hint = `name it after the kind, as in @bind("p","${location.kind}","my.db","table")`;
      throw failure(ExitCode.program, "bad-connection", `no file is named for ${location.kind}`, { span, hint });
    }
    const isReachable = configured || isAllowed(resolve(environment.workingDirectory, file), pathRules(environment));
    if (!isReachable) throw outsideSandbox(file, span);
  });
}

/** `checkSettings` throws what it finds. */
function checkCommon(location: Location, known: readonly string[], checkSettings: () => unknown): Diagnostic[] {
  const { span } = location;
  if (location.inner.trim() === "") {
    return [error("empty-binding", `this binding has no ${location.isQuery ? "query" : "table name"}`, { span })];
  }
  try {
    checkSettings();
  } catch (cause) {
    if (cause instanceof VadalogError) return [...cause.diagnostics];
    throw cause;
  }
  const url = optionOf(location, "url");
  const ignored = (url ? parseUrl(url, location).ignored : []).map((name) =>
    warning("ignored-parameter", `the url's parameter ${name} is ignored`, { span }),
  );
  const unknown = [...location.settings.keys()]
    .filter(
      (name) => name !== "kind" && name !== "savemode" && !known.some((setting) => setting.toLowerCase() === name),
    )
    .map((name) => {
      const nearest = nearestName(name, known);
      const hint = nearest ? `did you mean ${nearest}?` : `the settings of ${location.kind} are ${known.join(", ")}`;
      return warning("unknown-setting", `the configuration's setting ${name} is ignored`, { span, hint });
    });
  return [...ignored, ...unknown];
}
