// Which bindings name something on the web, and what may be asked of it. Nothing here loads a network module.
import { type Diagnostic, error } from "../../core/diagnostic.js";
import type { Environment, Kind, Location, Option } from "../connector.js";
import { optionOf } from "../options.js";

const WEB = /^https?:\/\//i;
/** What decides where a request goes, and as whom. */
const CONNECTION_OPTIONS: readonly Option[] = [
  { name: "url" },
  { name: "authType", values: ["basic", "bearer", "apikey"] },
  ...["username", "password", "token", "apikey", "headers"].map((name) => ({ name })),
];

/** Any kind takes these if its binding names a web address. */
export const REQUEST_OPTIONS: readonly Option[] = [...CONNECTION_OPTIONS, { name: "timeout" }];

export function isWebAddress(name: string): boolean {
  return WEB.test(name);
}

/** What a binding of any kind reads from the web, if anything. */
export function addressOf({ family, databaseFile }: Kind, location: Location): string | undefined {
  return family === "file" ? webAddressOf(location) : [databaseFile?.(location) ?? ""].find(isWebAddress);
}

/** The address of a file or a service, unless it is not on the web. `url` comes before the outer and the inner name. */
export function webAddressOf(location: Location): string | undefined {
  const { outer, inner } = location;
  const base = optionOf(location, "url") ?? "";
  if (WEB.test(base)) return joined(joined(base, outer === "." ? "" : outer), inner);
  if (WEB.test(inner)) return inner;
  return WEB.test(outer) && inner !== "-" ? joined(outer, inner) : undefined;
}

function joined(start: string, rest: string): string {
  if (rest === "" || start.includes("?") || rest.startsWith("?")) return start + rest;
  return `${start.replace(/\/$/, "")}/${rest.replace(/^\//, "")}`;
}

/** The name that messages show. A query may hold a key, so it is left out. */
export function labelOf({ origin, pathname }: URL): string {
  return origin + pathname;
}

/** The pairs of the option `headers`. A comma that no name and colon follow belongs to the value. */
export function headersOf(location: Location): [name: string, value: string][] | undefined {
  const text = optionOf(location, "headers")?.trim() ?? "";
  const pairs =
    text === "" ? [] : text.split(/,(?=\s*[\w-]+\s*:(?!\/\/))/).map((pair) => /^\s*([\w-]+)\s*:(.*)$/.exec(pair));
  return pairs.every((pair) => pair !== null) ? pairs.map(([, name, value]) => [name, value.trim()]) : undefined;
}

/** Whether the address lies below the `url` of the configuration. */
export function isConfigured(url: URL, { settings }: Location): boolean {
  const base = settings.get("url") ?? "";
  if (!WEB.test(base) || !URL.canParse(base) || /%2f|%5c/i.test(url.pathname)) return false;
  return `${labelOf(url)}/`.startsWith(labelOf(new URL(base)).replace(/\/?$/, "/"));
}

/** No message quotes the address or an option, since either may hold a secret. */
export function checkRequest(address: string, location: Location, { sandbox }: Environment): Diagnostic[] {
  const { span, options } = location;
  const ownOption = CONNECTION_OPTIONS.find(({ name }) => options.has(name.toLowerCase()));
  if (sandbox && (ownOption || !URL.canParse(address) || !isConfigured(new URL(address), location))) {
    const cause = ownOption ? `this binding sets ${ownOption.name} itself` : "this address lies below none";
    const hint = "describe the source in vadalog.properties, as in shop.kind=api and shop.url=https://…";
    return [error("sandbox", `the sandbox allows only configured sources, and ${cause}`, { span, hint })];
  }
  const faults = [
    !headersOf(location) && "the option headers is written like 'Accept:text/csv,X-Team:7'",
    !(Number(optionOf(location, "timeout") ?? 1) > 0) && "the option timeout takes a number of seconds above 0",
    !/^[1-9]\d*$/.test(optionOf(location, "maxPages") ?? "1") && "the option maxPages takes a number from 1 up",
  ];
  return faults.flatMap((fault) => (fault ? error("bad-option", fault, { span }) : []));
}
