// Chooses the options of a binding from the file that it reads.

import type { Binding } from "../../analysis/declarations.js";
import { counted } from "../../core/counts.js";
import { append } from "../../core/lists.js";
import { kindOf, type Value } from "../../core/value.js";
import { resolveOrFail } from "../check.js";
import type { ConnectorContext } from "../connector.js";
import { guessSpellings, type OptionList, type Spellings } from "./spellings.js";
import { guessEncoding, hasHeader, type Survey, survey } from "./survey.js";

export interface Guesses extends Spellings {
  /** The names of the columns, if they are in a comment above the table. */
  readonly names?: readonly (string | undefined)[];
}

/** In the order in which they apply to a file. */
const LAYOUT_OPTIONS = [
  "encoding",
  "root",
  "delimiter",
  "quoteMode",
  "comment",
  "skipRows",
  "useHeaders",
  "skipFooter",
];

export function withOptions(binding: Binding, added: Iterable<OptionList[number]>): Binding {
  const options = new Map(binding.options);
  const repeats = new Map<string, string[]>();
  for (const [name, value] of added) {
    const key = name.toLowerCase();
    if (options.has(key)) append(repeats, key, value);
    else options.set(key, value);
  }
  return { ...binding, options, repeats };
}

export async function guessOptions(binding: Binding, context: ConnectorContext): Promise<Guesses> {
  const { kind } = resolveOrFail(binding, "read", context);
  const takes = (option: string): boolean => kind.options.some(({ name }) => name === option);
  const layout = new Map<string, string>();
  const encoding = takes("encoding") ? await guessEncoding(binding, context) : undefined;
  if (encoding !== undefined) layout.set("encoding", encoding);
  if (!takes("useHeaders")) return { options: [...layout], dateColumns: [], doubts: [] };

  const look = async (): Promise<Survey> => {
    const found = await survey(withOptions(binding, layout), context);
    if (found.table?.delimiter !== undefined) layout.set("delimiter", found.table.delimiter);
    return found;
  };
  const isFreeForm = takes("skipRows");
  if (isFreeForm) layout.set("useHeaders", "true");
  let found = await look();
  const root = takes("root") && found.leading.length === 1 ? rootIn(found) : undefined;
  if (root !== undefined) {
    layout.set("root", root);
    found = await look();
  }
  const names = found.table?.columns.map(({ name }) => name) ?? [];
  const isInComment = found.guesses.has("comment") && names[0]?.startsWith("#") === true;
  const changes = new Map(found.guesses);
  if (isFreeForm && (isInComment || !hasHeader(found))) changes.set("useHeaders", "false");
  // The footer is left for the second look, which may read other rows.
  if ([...changes.keys()].some((option) => option !== "skipFooter")) {
    for (const [option, value] of changes) if (option !== "skipFooter") layout.set(option, value);
    found = await look();
  }
  for (const [option, value] of found.guesses) layout.set(option, value);
  if (found.guesses.size > 0) found = await look();

  const spellings = guessSpellings(found, takes("nullString"));
  const options = LAYOUT_OPTIONS.flatMap((name) =>
    layout.has(name) ? [[name, layout.get(name) as string] as const] : [],
  );
  const commented = isInComment ? { names: names.map((name) => name?.replace(/^#\s*/, "")) } : {};
  const footer = layout.has("skipFooter")
    ? [`skipFooter leaves out ${counted(Number(layout.get("skipFooter")), "row")} at the end, as totals or notes`]
    : [];
  return {
    ...spellings,
    ...commented,
    doubts: [...footer, ...spellings.doubts],
    options: [...options, ...spellings.options],
  };
}

/** In a document that is one object, the path of the longest list of objects. */
function rootIn({ table, leading }: Survey): string | undefined {
  const lists = (path: string, value: Value | null): { path: string; length: number }[] => {
    if (value === null || typeof value !== "object" || !("items" in value)) return [];
    if (value.kind === "struct") return value.keys.flatMap((key, at) => lists(`${path}.${key}`, value.items[at]));
    const holdsRows = value.items.length > 0 && value.items.every((item) => ["struct", "list"].includes(kindOf(item)));
    return holdsRows ? [{ path, length: value.items.length }] : [];
  };
  const found = table?.columns.flatMap(({ name }, at) => (name === undefined ? [] : lists(name, leading[0].cells[at])));
  return found?.sort((a, b) => b.length - a.length)[0]?.path;
}
