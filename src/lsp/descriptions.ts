import { annotationUsage } from "../analysis/annotations/table.js";
import { positionNamed } from "../analysis/column-names.js";
import { findAggregate, findFunction } from "../functions/table.js";
import { printColumnName } from "../syntax/printer.js";
import { renderMarkdown } from "../vadoc/markdown.js";
import type { PredicateDoc } from "../vadoc/model.js";
import { type Block, descriptionBlocks, signatureOf } from "../vadoc/outline.js";
import { columnsOf } from "./columns.js";
import { filesSharing, type Target } from "./navigation.js";
import type { Source } from "./source.js";

/** The Markdown to show for the name under the cursor. */
export async function describe(target: Target): Promise<string | undefined> {
  const { kind, name, columnOf } = target.mention;
  const sources = await filesSharing(target);
  if (columnOf !== undefined) return describeColumn(name, columnOf, sources);
  if (kind === "parameter") return describeParameter(name, sources);
  if (kind === "function") return describeFunction(name);
  if (kind === "annotation") return page(annotationUsage(name));
  if (kind !== "predicate") return undefined;
  const predicate = (await predicatesOf(sources)).get(name);
  // A lone `name(…)` that nothing defines may be a function.
  return predicate ? describePredicate(predicate) : describeFunction(name);
}

/** For each predicate, the file that says most about it. */
export async function predicatesOf(sources: readonly Source[]): Promise<Map<string, PredicateDoc>> {
  const predicates = new Map<string, PredicateDoc>();
  for (const source of sources) {
    for (const predicate of (await source.documentation()).predicates) {
      const known = predicates.get(predicate.name);
      if (!known || richness(predicate) > richness(known)) predicates.set(predicate.name, predicate);
    }
  }
  return predicates;
}

function richness({ description, terms, statements }: PredicateDoc): number {
  const isDocumented = description !== "" || terms.some((term) => term.type || term.description);
  return 4 * Number(isDocumented) + 2 * Number(statements.length > 0) + Number(terms.length > 0);
}

export function describePredicate(predicate: PredicateDoc): string | undefined {
  return page(signatureOf(predicate), descriptionBlocks(predicate));
}

async function describeColumn(
  name: string,
  predicate: string,
  sources: readonly Source[],
): Promise<string | undefined> {
  const columns = await columnsOf(predicate, sources);
  const column =
    columns[
      positionNamed(
        columns.map((one) => [one.name]),
        name,
      )
    ];
  if (!column) return undefined;
  const code = `${predicate}{${printColumnName(column.name)}${column.type ? `: ${column.type}` : ""}}`;
  return page(code, column.type ? [] : [{ kind: "paragraph", text: `A column of the source of ${predicate}.` }]);
}

function describeFunction(name: string): string | undefined {
  const definition = findAggregate(name) ?? findFunction(name);
  return definition && `${page(definition.signature)}\n${definition.summary}\n`;
}

async function describeParameter(name: string, sources: readonly Source[]): Promise<string | undefined> {
  const modules = await Promise.all(sources.map((source) => source.documentation()));
  const parameter = modules.flatMap((module) => module.parameters).find((candidate) => candidate.name === name);
  if (!parameter) return undefined;
  const { value, description } = parameter;
  return page(`\${${name}} = ${value}`, description ? [{ kind: "paragraph", text: description }] : []);
}

function page(code: string | undefined, blocks: readonly Block[] = []): string | undefined {
  return code && renderMarkdown([{ kind: "code", text: code }, ...blocks]);
}
