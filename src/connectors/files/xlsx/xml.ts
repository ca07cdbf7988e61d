import { TextDecoder } from "node:util";
import { Parser } from "saxen";
import { MAX_TEXT_LENGTH } from "../../../core/limits.js";

/** Values are as written, with their entities. */
export type Attributes = Readonly<Record<string, string | undefined>>;

/** Names come without their prefixes, since writers choose those freely. */
export interface XmlHandler {
  open(name: string, attributes: () => Attributes): void;
  close?(name: string): void;
  text?(text: string): void;
}

export class XmlFault extends Error {}

const ENTITIES: Readonly<Record<string, string>> = { amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" };
const LAST_CODE_POINT = 0x10ffff;

/** Streams a document through a handler. */
export async function parseXml(chunks: AsyncIterable<Buffer>, handler: XmlHandler): Promise<void> {
  const parser = new Parser()
    .on("openTag", (name, attributes) => handler.open(localName(name), attributes as () => Attributes))
    .on("closeTag", (name) => handler.close?.(localName(name)))
    .on("text", (text) => handler.text?.(withoutEntities(text)))
    .on("cdata", (text) => handler.text?.(text))
    .on("error", () => {
      throw new XmlFault("is not well-formed XML");
    });
  let decoder: TextDecoder | undefined;
  let held = "";
  for await (const bytes of chunks) {
    decoder ??= new TextDecoder(bytes[0] === 0xff ? "utf-16le" : bytes[0] === 0xfe ? "utf-16be" : "utf-8");
    const text = decoder.decode(bytes, { stream: true });
    // saxen takes a `>` in a value for the tag's end, if the chunk ends before the value does.
    const cut = text.lastIndexOf("<");
    if (cut >= 0) parser.write(held + text.slice(0, cut));
    held = cut >= 0 ? text.slice(cut) : held + text;
    if (held.length > MAX_TEXT_LENGTH) throw new XmlFault("has a text longer than the limit of 64 MB");
  }
  parser.write(held).end();
}

function localName(name: string): string {
  return name.slice(name.indexOf(":") + 1);
}

/** saxen's own decoder cuts a character such as `&#128512;` to 16 bits. */
export function withoutEntities(text: string): string {
  if (!text.includes("&")) return text;
  return text.replace(/&(?:#(\d+|x[\da-fA-F]+)|(amp|lt|gt|quot|apos));/g, (entity, digits?: string, name?: string) => {
    if (name !== undefined) return ENTITIES[name];
    const code = Number(`0${digits}`);
    return code <= LAST_CODE_POINT ? String.fromCodePoint(code) : entity;
  });
}
