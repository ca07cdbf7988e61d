// The replies of a web source, each as a file that can be read once.
import { counted } from "../../core/counts.js";
import { ExitCode, failure, warning } from "../../core/diagnostic.js";
import { orUndefined } from "../../core/or-undefined.js";
import { decodeText } from "../../system/encoding.js";
import type { ConnectorContext, Location } from "../connector.js";
import type { RemoteFile } from "../files/input.js";
import { countOf, optionOf } from "../options.js";
import { shown } from "../wording.js";
import { labelOf } from "./address.js";
import { type Reply, WebClient } from "./client.js";

const DEFAULT_MAX_PAGES = 10_000;
const LINK = /<([^>]*)>((?:\s*;\s*[\w*-]+\s*(?:=\s*(?:"[^"]*"|[^\s;,]*))?)*)/g;
const IS_NEXT = /;\s*rel\s*=\s*(?:next(?:$|[\s;])|"(?:[^"]*\s)?next[\s"])/i;
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

/** Gives one file. */
export async function* download(
  address: string,
  location: Location,
  context: ConnectorContext,
): AsyncGenerator<RemoteFile> {
  const client = new WebClient(address, location, context);
  try {
    const reply = await client.get(client.start);
    yield { path: "", label: labelOf(client.start), bytes: withoutHtml(reply, client) };
  } finally {
    client.close();
  }
}

/** Each page is asked for once the one before it has been read. */
export async function* pagesOf(
  address: string,
  accept: string,
  location: Location,
  context: ConnectorContext,
): AsyncGenerator<RemoteFile> {
  const client = new WebClient(address, location, context, accept);
  const [path, maxPages] = [optionOf(location, "next"), countOf(location, "maxPages") ?? DEFAULT_MAX_PAGES];
  const { span } = location;
  const label = labelOf(client.start);
  const seen = new Set<string>();
  try {
    for (let url: URL | undefined = client.start; url; ) {
      if (seen.has(url.href)) throw client.refusal(client.start, `its page ${seen.size} leads back to an earlier one`);
      if (seen.add(url.href).size > maxPages) {
        const hint = "if its pages do end, raise the option maxPages";
        throw failure(ExitCode.limit, "max-pages", `${label} has more than ${counted(maxPages, "page")}`, {
          span,
          hint,
        });
      }
      const reply: Reply = await client.get(url);
      const kept: Uint8Array[] = [];
      const bytes = withoutHtml(reply, client, path === undefined ? undefined : kept);
      yield { path: "", label: seen.size === 1 ? label : `${label} (page ${seen.size})`, bytes };

      const link = [...String(reply.headers.link ?? "").matchAll(LINK)].find(([, , about]) => IS_NEXT.test(about))?.[1];
      const named = path === undefined ? undefined : valueAt(path, decodeText(Buffer.concat(kept)));
      if (path !== undefined && named === undefined && link === undefined && seen.size === 1) {
        const message = `${label} has nothing at ${shown(path)}, so only its first page is read`;
        context.warn(warning("no-next-page", message, { span, hint: "check the option next" }));
      }
      if (typeof named === "string" && named !== "") url = pageNamed(named, reply, location, client);
      else if (named) throw client.refusal(reply.url, `what it has at ${shown(path ?? "")} is no address or cursor`);
      else url = link === undefined ? undefined : client.resolve(link, reply.url);
    }
  } finally {
    client.close();
  }
}

function pageNamed(named: string, reply: Reply, location: Location, client: WebClient): URL {
  const parameter = optionOf(location, "cursor");
  if (parameter === undefined && /^(?:https?:\/\/|\/)|\?/i.test(named)) return client.resolve(named, reply.url);
  const url = new URL(reply.url);
  const name = encodeURIComponent(parameter ?? "cursor");
  // The other parameters keep their spelling.
  const others = url.search
    .slice(1)
    .split("&")
    .filter((pair) => pair !== "" && pair.split("=")[0] !== name);
  url.search = [...others, `${name}=${encodeURIComponent(named)}`].join("&");
  return url;
}

/** A number is given as its text, with every digit. A key may itself hold dots, as `@odata.nextLink` does. */
function valueAt(path: string, json: string): unknown {
  const lookUp = (value: unknown, rest: string): unknown => {
    if (typeof value !== "object" || value === null) return value === null ? null : undefined;
    const key =
      Object.keys(value).find((one) => one === rest) ?? Object.keys(value).find((one) => rest.startsWith(`${one}.`));
    const inner = key === undefined ? undefined : (value as Record<string, unknown>)[key];
    return key === undefined || key === rest ? inner : lookUp(inner, rest.slice(key.length + 1));
  };
  const found = lookUp(
    orUndefined(() => JSON.parse(json)),
    path,
  );
  if (typeof found !== "number") return found;
  if (Number.isSafeInteger(found)) return String(found);
  return lookUp(JSON.parse(json.replace(STRING_OR_NUMBER, (token) => (token[0] === '"' ? token : `"${token}"`))), path);
}

/** A page that asks to log in often has the status 200, and would pass for a table of one column. */
async function* withoutHtml(reply: Reply, client: WebClient, kept?: Uint8Array[]): AsyncGenerator<Uint8Array> {
  let mayBeHtml = /^text\/html/i.test(reply.headers["content-type"] ?? "");
  for await (const chunk of reply.body) {
    if (mayBeHtml && /^\s*<(?:!doctype html|html|head|body)/i.test(Buffer.from(chunk).toString())) {
      throw client.refusal(reply.url, "the server sent a web page, and no data");
    }
    mayBeHtml = false;
    kept?.push(chunk);
    yield chunk;
  }
}
