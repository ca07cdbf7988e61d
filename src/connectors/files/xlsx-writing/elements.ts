// Edits XML as text, so that all which is not edited stays byte for byte. A parser would not tell where an element lies.

export interface Element {
  readonly start: number;
  readonly end: number;
  /** Such as `x:`, or empty. */
  readonly prefix: string;
  readonly name: string;
  readonly attributeText: string;
  readonly content: string;
}

/** Values are as written, with their entities. Undefined removes an attribute. */
type Attributes = Readonly<Record<string, string | number | undefined>>;

const ATTRIBUTE = /([^\s=]+)\s*=\s*(?:"([^"]*)"|'([^']*)')/g;
const ESCAPES: Readonly<Record<string, string>> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" };

/** The elements of this name, whatever their prefix. They must not hold each other. */
export function* elementsIn(xml: string, name: string): Generator<Element> {
  const skipped = String.raw`<!--.*?-->|<!\[CDATA\[.*?\]\]>`;
  const tag = String.raw`<(/?)([\w.-]+:|)${name}(?=[\s/>])((?:"[^"]*"|'[^']*'|[^"'/>])*)(/?)>`;
  let open: RegExpExecArray | undefined;
  for (const match of xml.matchAll(new RegExp(`${skipped}|${tag}`, "gs"))) {
    const [text, closes, , , isEmpty] = match;
    if (closes === undefined) continue;
    if (!closes) open = match;
    if (!open || !(closes || isEmpty)) continue;
    const content = xml.slice(open.index + open[0].length, match.index);
    yield { start: open.index, end: match.index + text.length, prefix: open[2], name, attributeText: open[3], content };
    open = undefined;
  }
}

export function requireElement(xml: string, name: string): Element {
  for (const element of elementsIn(xml, name)) return element;
  throw new Error(`it is damaged: it has no element ${name}`);
}

export function attributesOf({ attributeText }: Element): Readonly<Record<string, string | undefined>> {
  const pairs = Array.from(attributeText.matchAll(ATTRIBUTE), ([, name, double, single]) => {
    return [name, double ?? single.replaceAll('"', "&quot;")];
  });
  return Object.fromEntries(pairs);
}

export function tag(name: string, attributes: Attributes, content: string = ""): string {
  const given = Object.entries(attributes).map(([key, value]) => (value === undefined ? "" : ` ${key}="${value}"`));
  return `<${name}${given.join("")}${content === "" ? "/>" : `>${content}</${name}>`}`;
}

export function rebuilt(element: Element, changes: Attributes, content: string = element.content): string {
  return tag(element.prefix + element.name, { ...attributesOf(element), ...changes }, content);
}

/** Where `replace` gives undefined, the element stays. */
export function replaceElements(xml: string, name: string, replace: (element: Element) => string | undefined): string {
  let [text, done] = ["", 0];
  for (const element of elementsIn(xml, name)) {
    text += xml.slice(done, element.start) + (replace(element) ?? xml.slice(element.start, element.end));
    done = element.end;
  }
  return text + xml.slice(done);
}

/** Adds an empty element at the end of its parent, and counts it if the parent has a count. */
export function withChild(xml: string, parentName: string, name: string, attributes: Attributes): string {
  const parent = requireElement(xml, parentName);
  const content = parent.content + tag(parent.prefix + name, attributes);
  const count = attributesOf(parent).count && [...elementsIn(content, name)].length;
  return xml.slice(0, parent.start) + rebuilt(parent, { count }, content) + xml.slice(parent.end);
}

export function escaped(text: string): string {
  return text.replace(/[&<>"]/g, (character) => ESCAPES[character]);
}
