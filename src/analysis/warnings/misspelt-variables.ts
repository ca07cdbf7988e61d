// A variable that is used once and is one typo from another of its rule. Many correct rules have such a pair, as
// `Payer` and `Payee`, so a pair of two plausible words counts only where the rule shows harm as well.
import { type Span, textOf } from "../../core/source.js";
import type * as ast from "../../syntax/ast.js";
import { walk } from "../../syntax/walk.js";
import { type Draft, reportWarning } from "../draft.js";
import { isOneTypoApart } from "../normalise/safety.js";

interface Use {
  readonly name: string;
  readonly span: Span;
  /** The atom or other item of the body that it stands in, or the head. */
  readonly item: ast.BodyItem | ast.Head;
  /** As in `company{Name}`, where it must be spelt as the column is. */
  readonly namesColumn: boolean;
}

/** A letter and a number, such as `X12`, is no word that could be misspelt. */
const VARIABLE = /(?![A-Z]\d+\b)[A-Z\x80-\uffff][\w\x80-\uffff]+/g;
/** Words that are one inner letter or one swap from another common name of a column. */
const LOOKALIKES: ReadonlySet<string> = new Set(["county", "contact", "form", "trail", "trial", "coast", "timer"]);
/** In a shorter name, one other letter often makes another word: `State` and `Stage`. */
const LEAST_LENGTH_OF_A_MISTYPED_LETTER = 6;

export function warnAboutMisspeltVariables(draft: Draft, rules: readonly ast.Rule[]): void {
  let meantNames: ReadonlySet<string> | undefined;
  for (const rule of rules) {
    if (!hasClosePair(rule)) continue;
    const uses = usesIn(rule);
    const counts = countsOf(uses);
    const blamed = new Set<string>();
    // Of two that are both used once, the later is more often the slip.
    for (const use of uses.toReversed()) {
      if (counts.get(use.name) !== 1 || use.namesColumn || blamed.has(use.name)) continue;
      const meant = uses.find((other) => other.name !== use.name && isSlipFor(use, other.name, uses));
      if (!meant) continue;
      meantNames ??= namesMeant(draft, rules);
      if (meantNames.has(use.name) && !isCutOff(use, meant.name, uses)) continue;
      // The slip is then the other one, if that is used once too.
      if (meantNames.has(use.name) && (meantNames.has(meant.name) || counts.get(meant.name) === 1)) continue;
      blamed.add(meant.name);
      if (isReported(draft, [use.span, meant.span])) continue;
      const message = `${use.name} is used only once, and is one typo from ${meant.name}`;
      const hint = `did you mean ${meant.name}? If its value does not matter, write _ or _${use.name}`;
      reportWarning(draft, "misspelt-variable", message, use.span, hint);
    }
  }
}

/** Most rules are ruled out by their text alone. One typo leaves the first or the last letter, and about the length. */
function hasClosePair({ span }: ast.Rule): boolean {
  const names = textOf(span).match(VARIABLE) ?? [];
  for (let at = 1; at < names.length; at++) {
    const name = names[at];
    for (let before = 0; before < at; before++) {
      const other = names[before];
      if (other === name || Math.abs(other.length - name.length) > 1) continue;
      const sharesAnEnd = other[0] === name[0] || other[other.length - 1] === name[name.length - 1];
      if (sharesAnEnd && isOneTypoApart(name, other)) return true;
    }
  }
  return false;
}

function usesIn({ head, body }: ast.Rule): Use[] {
  if (body.kind !== "items") return [];
  const uses: Use[] = [];
  for (const root of [head, body]) {
    let item: Use["item"] = head;
    let names: ast.Atom["names"];
    walk(root, (node) => {
      if (node.kind === "literal" || node.kind === "condition" || node.kind === "equation") item = node;
      if (node.kind === "atom") names = node.names;
      if (node.kind !== "variable" || node.name.startsWith("_")) return;
      const namesColumn = names?.some(({ span }) => span.start === node.span.start) ?? false;
      uses.push({ name: node.name, span: node.span, item, namesColumn });
    });
  }
  return uses;
}

function countsOf(uses: readonly Use[]): Map<string, number> {
  const counts = new Map<string, number>();
  for (const { name } of uses) counts.set(name, (counts.get(name) ?? 0) + 1);
  return counts;
}

/** The names that the program spells so on purpose: those of columns, and those that some rule uses twice. */
function namesMeant({ predicates }: Draft, rules: readonly ast.Rule[]): Set<string> {
  const names = new Set([...predicates.values()].flatMap(({ model }) => model?.declaredNames ?? []));
  for (const rule of rules) for (const [name, count] of countsOf(usesIn(rule))) if (count > 1) names.add(name);
  return names;
}

function isSlipFor(use: Use, other: string, uses: readonly Use[]): boolean {
  const { name, item } = use;
  const length = Math.min(name.length, other.length);
  if (length < 2 || Math.abs(name.length - other.length) > 1) return false;
  const differsInCase = name.toLowerCase() === other.toLowerCase();
  if (!differsInCase && (length < 3 || !isOneTypoApart(name, other) || isLabelled(name, other))) return false;
  if (uses.some((one) => one.name === other && one.item === item)) return false;
  return differsInCase || isGarbled(name.toLowerCase(), other.toLowerCase()) || isCutOff(use, other, uses);
}

/** `CityA` and `CityB`, `XMin` and `YMin`, `Rate` and `Rate2`. */
function isLabelled(first: string, second: string): boolean {
  const stem = (name: string): string => name.replace(/^[A-Z](?=[A-Z][a-z])|_?[A-Z\d]$|_[a-z]$/g, "");
  return stem(first) === stem(second);
}

/** Whether two names that are one typo apart are unlikely both to be words. Those mostly differ at an end. */
function isGarbled(first: string, second: string): boolean {
  if (LOOKALIKES.has(first) || LOOKALIKES.has(second)) return false;
  const [short, long] = first.length <= second.length ? [first, second] : [second, first];
  let at = 0;
  while (short[at] === long[at]) at++;
  if (at === 0 || short.length < 4) return false;
  if (short.length < long.length) return at < short.length || long[at] === long[at - 1];
  const isSwap = short[at + 1] !== long[at + 1];
  return isSwap || (at < short.length - 1 && short.length >= LEAST_LENGTH_OF_A_MISTYPED_LETTER);
}

/** Whether nothing in the body links the variable's atom to the other name, so that the two make a cross product. */
function isCutOff({ item }: Use, other: string, uses: readonly Use[]): boolean {
  const inBody = uses.filter(
    (use) => use.item.kind === "literal" || use.item.kind === "condition" || use.item.kind === "equation",
  );
  if (item.kind !== "literal" || !inBody.some(({ name }) => name === other)) return false;
  const linked = new Set<Use["item"]>([item]);
  for (const reached of linked) {
    const names = inBody.filter((use) => use.item === reached).map(({ name }) => name);
    if (names.includes(other)) return false;
    for (const use of inBody) if (names.includes(use.name)) linked.add(use.item);
  }
  return true;
}

/** An unbound variable, or one that is only in the head, has a message of its own. */
function isReported({ diagnostics }: Draft, spans: readonly Span[]): boolean {
  return diagnostics.some(({ span }) => spans.some(({ file, start }) => span?.file === file && span.start === start));
}
