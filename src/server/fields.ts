import type { Source } from "../index.js";
import { endOfString } from "../syntax/tokens.js";
import type { RawRequest } from "./protocol.js";
import { badRequest, Refusal } from "./refusal.js";

type Fields = Readonly<Record<string, unknown>>;

const FORMS = ["application/x-www-form-urlencoded", "multipart/form-data"];
const PARAMETER = /^\s*([\p{L}\d_]+)\s*=(.*)$/su;

/** How each endpoint finds its program among the fields. */
const SOURCES: Readonly<Record<RawRequest["endpoint"], (fields: Fields) => Promise<Source>>> = {
  "/evaluate": async (fields) => ({ name: "<program>", text: await textField(fields, "program") }),
  "/evaluateFromRepoWithParams": async (fields) => ({ file: await textField(fields, "programName") }),
};

/** From the fields of the query string, and over them those of a JSON or form body. */
export async function programIn(
  request: RawRequest,
): Promise<{ source: Source; parameterTexts: Record<string, string> }> {
  const fields = { ...request.query, ...(await fieldsOfBody(request)) };
  const source = await SOURCES[request.endpoint](fields);
  return { source, parameterTexts: Object.fromEntries(parseAssignments(await textField(fields, "params", ""))) };
}

async function fieldsOfBody({ contentType, body }: RawRequest): Promise<Fields> {
  const type = contentType.split(";")[0].trim().toLowerCase();
  if (type === "multipart/form-data") {
    const form = new Response(body, { headers: { "content-type": contentType } }).formData();
    return Object.fromEntries(await form.catch(() => Promise.reject(badRequest("the body is not a well-formed form"))));
  }
  const text = new TextDecoder().decode(body);
  if (FORMS.includes(type)) return Object.fromEntries(new URLSearchParams(text));
  if (text === "") return {};
  if (type !== "application/json") {
    const message = `the Content-Type must be application/json, ${FORMS.join(" or ")}`;
    throw new Refusal(415, "unsupported-media-type", message);
  }
  const json = parseJson(text);
  if (typeof json !== "object" || json === null || Array.isArray(json)) throw badRequest("the body is no JSON object");
  return json as Fields;
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (cause) {
    throw badRequest(`the body is not JSON: ${(cause as SyntaxError).message}`);
  }
}

/** A field's text, or that of the file which a form sends under its name. */
async function textField(fields: Fields, name: string, fallback?: string): Promise<string> {
  const value = fields[name] ?? fallback;
  if (value instanceof Blob) return value.text();
  if (typeof value === "string") return value;
  throw badRequest(value === undefined ? `the field ${name} is missing` : `the field ${name} must be a string`);
}

/** Reads `N=3,M="a"` into names and the text of their values. */
function parseAssignments(text: string): Map<string, string> {
  const assignments = new Map<string, string>();
  for (const part of splitAtCommas(text).filter((candidate) => candidate.trim() !== "")) {
    const match = PARAMETER.exec(part);
    if (!match) throw badRequest('the field params must read like N=3,M="a"; put a value with a comma in quotes');
    assignments.set(match[1], match[2].trim());
  }
  return assignments;
}

/** A comma inside a string, a list or a set separates nothing. */
function splitAtCommas(text: string): string[] {
  const parts: string[] = [];
  let depth = 0;
  let start = 0;
  for (let at = 0; at < text.length; at++) {
    if (text[at] === '"') at = endOfString(text, at) - 1;
    if (at < 0) throw badRequest("a string in the field params is never closed");
    if ("[{".includes(text[at])) depth++;
    else if ("]}".includes(text[at])) depth--;
    else if (text[at] === "," && depth === 0) {
      parts.push(text.slice(start, at));
      start = at + 1;
    }
  }
  if (depth !== 0) throw badRequest("the brackets in the field params do not match");
  return [...parts, text.slice(start)];
}
