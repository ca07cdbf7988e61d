import type { AggregateDefinition, FunctionDefinition } from "../../functions/definition.js";
import { AGGREGATES, FUNCTIONS, findAggregate, findFunction } from "../../functions/table.js";
import type { Call } from "../../syntax/ast.js";
import type { Draft } from "../draft.js";
import { listed, suggest } from "../wording.js";

export function resolveFunction(draft: Draft, name: string): FunctionDefinition | undefined {
  return draft.implementations.has(name) ? undefined : findFunction(expandPrefix(draft, name));
}

export function resolveAggregate(draft: Draft, name: string): AggregateDefinition | undefined {
  return draft.implementations.has(name) ? undefined : findAggregate(expandPrefix(draft, name));
}

/** `min(X)` and `union(S)` aggregate, while `min(X,Y)` and `union(S,T)` are functions. */
export function aggregateCalled(draft: Draft, { name, args, contributors }: Call): AggregateDefinition | undefined {
  const aggregate = resolveAggregate(draft, name);
  const isFunction = aggregate && !contributors && args.length > aggregate.maxArgs && namesakesOf(name).length > 0;
  return isFunction ? undefined : aggregate;
}

/** Whether a lone `name(…)` in a body is a condition. A name that the program defines or binds is an atom. */
export function isFunctionCall(draft: Draft, name: string): boolean {
  if (draft.predicates.get(name)?.defined) return false;
  const definition = findFunction(name);
  return draft.implementations.has(name) || (definition !== undefined && !definition.added);
}

/** The functions called `name` in the libraries, such as `collections:union` for `union`. */
export function namesakesOf(name: string): FunctionDefinition[] {
  return FUNCTIONS.filter((definition) => definition.name.endsWith(`:${name}`));
}

export function hintForUnknownFunction(draft: Draft, name: string): string {
  if (draft.predicates.has(name))
    return `${name} is a predicate: an atom stands alone between commas, and is negated with \`not\`; alternatives are separated by \`;\``;
  const namesakes = namesakesOf(name.slice(name.indexOf(":") + 1)).map((definition) => definition.name);
  if (namesakes.length > 0) return `did you mean ${listed(namesakes, "or")}?`;
  const known = [...FUNCTIONS, ...AGGREGATES].flatMap((definition) => [definition.name, ...(definition.aliases ?? [])]);
  const colon = name.indexOf(":") + 1;
  const prefix = expandPrefix(draft, name.slice(0, colon));
  const inLibrary = known
    .filter((other) => colon > 0 && other.startsWith(prefix))
    .map((other) => other.slice(prefix.length));
  // A long prefix would make every function of its library look like a near miss.
  if (inLibrary.length > 0) return suggest(name.slice(colon), inLibrary, `${prefix} has ${listed(inLibrary)}`);
  return suggest(
    name,
    [...known, ...draft.implementations.keys()],
    `@implement adds a function of your own, and #${name}(…) names a null`,
  );
}

function expandPrefix({ libraries }: Draft, name: string): string {
  const colon = name.indexOf(":");
  const library = colon < 0 ? undefined : libraries.get(name.slice(0, colon));
  return library === undefined ? name : library + name.slice(colon);
}
