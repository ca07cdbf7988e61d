// Takes the rows out of an XML document, in the form that those of JSON have.
import type { Members } from "../../core/json.js";
import { MAX_NESTING } from "../../core/limits.js";
import { append } from "../../core/lists.js";
import { ownCopy } from "../../core/strings.js";
import { listOf, structOf, type Value } from "../../core/value.js";
import type { Cell } from "../connector.js";
import { parseXml, withoutEntities, XmlFault } from "../files/xlsx/xml.js";
import { shown } from "../wording.js";

interface XmlElement {
  /** The names from below the document's element down to this one, with dots between them. */
  readonly path: string;
  readonly attributes: readonly (readonly [string, string])[];
  readonly children: Map<string, XmlElement[]>;
  text: string;
}

/** The key of the text of an element that has attributes or children too. */
const TEXT_KEY = "text";

/**
 * The rows are the elements at `root`, which stream. Without it they are the children of the document's element if those
 * have one name, and else that element itself.
 */
export async function readXmlRows(
  chunks: AsyncIterable<Buffer>,
  root: string | undefined,
  freshNull: () => Value,
  onRow: (row: Members) => void,
): Promise<void> {
  const open: XmlElement[] = [];
  let document: XmlElement | undefined;
  let isRootFound = false;
  await parseXml(chunks, {
    open: (name, attributes) => {
      if (open.length > MAX_NESTING) throw new XmlFault(`is nested more than ${MAX_NESTING} deep`);
      const parent = open.at(-1);
      const path = parent?.path ? `${parent.path}.${name}` : parent ? name : "";
      const own = Object.entries(attributes() || {}).filter(([key]) => !/^xmlns\b|^xsi:/.test(key));
      const element = {
        path,
        attributes: own.map(([key, value = ""]) => [key, withoutEntities(value)] as const),
        children: new Map(),
        text: "",
      };
      if (parent && path !== root) append(parent.children, name, element);
      document ??= element;
      open.push(element);
    },
    text: (text) => {
      if (open.length > 0) open[open.length - 1].text += text;
    },
    close: () => {
      const element = open.pop();
      if (!element || element.path !== root) return;
      isRootFound = true;
      onRow(membersOf(element, freshNull));
    },
  });
  if (!document || open.length > 0) throw new XmlFault("is not a whole XML document");
  const groups = [...document.children.values()];
  if (root === undefined)
    for (const row of groups.length > 1 ? [document] : groups.flat()) onRow(membersOf(row, freshNull));
  else if (!isRootFound && hasOthersInPlaceOf(root.split("."), document))
    throw new XmlFault(`has no element ${shown(root)}`);
}

/** An empty list is no mistake in the path. */
function hasOthersInPlaceOf([name, ...rest]: readonly string[], { children }: XmlElement): boolean {
  const [child] = children.get(name) ?? [];
  return child
    ? hasOthersInPlaceOf(rest, child)
    : rest.length > 0 || [...children.values()].flat().some((other) => !isPlain(other));
}

function isPlain({ attributes, children }: XmlElement): boolean {
  return attributes.length === 0 && children.size === 0;
}

function membersOf(element: XmlElement, freshNull: () => Value): { keys: string[]; cells: Cell[] } {
  const valueFor = (child: XmlElement): Cell => {
    if (isPlain(child)) return ownCopy(child.text.trim()) || null;
    const { keys, cells } = membersOf(child, freshNull);
    return structOf(keys.map((key, at) => [key, cells[at] ?? freshNull()]));
  };
  const members = new Map<string, Cell>();
  // An element comes before an attribute of its name, which then gets an @ in front.
  for (const [key, value] of element.attributes)
    members.set(element.children.has(key) ? `@${key}` : key, ownCopy(value));
  for (const [key, all] of element.children) {
    members.set(key, all.length === 1 ? valueFor(all[0]) : listOf(all.map((child) => valueFor(child) ?? freshNull())));
  }
  const text = element.text.trim();
  if (text !== "" || members.size === 0)
    members.set(members.has(TEXT_KEY) ? `#${TEXT_KEY}` : TEXT_KEY, ownCopy(text) || null);
  return { keys: [...members.keys()].map(ownCopy), cells: [...members.values()] };
}
