import { counted } from "../../core/counts.js";
import { error } from "../../core/diagnostic.js";
import { placeOf } from "../../core/source.js";
import type { Draft } from "../draft.js";
import { formulasOf, partsOf, positiveAtoms } from "../formulas.js";
import type { ChaseAnalysis } from "../program.js";
import type { ExternalRule, Rule } from "../rules.js";
import { listed, writtenName } from "../wording.js";
import { cyclicTriggers } from "./acyclicity.js";
import { endlessUses } from "./endless-uses.js";
import { traceMerges } from "./merges.js";
import { type NullFlow, nullFlowOf } from "./null-flow.js";
import { type HoldsNull, harmfulJoinCount, type MissingWard, missingWard } from "./wards.js";

interface Breach {
  readonly code: string;
  readonly message: string;
  readonly span: Rule["span"];
  readonly remedy: string;
}

const NO_NULLS = "No rule has an existential variable or a Skolem term, so none makes nulls.";
const FINITE = "The chase is finite: no rule's nulls can flow back into its own body (joint acyclicity).";
const WARDED =
  "Every rule is warded: the nulls that it passes on come from one atom, which is joined only on constants.";

/** Finds out whether the chase ends, and refuses an endless one whose answers could not be exact. */
export function analyseChase(draft: Draft): void {
  const makers = new Set(draft.rules.filter((rule) => rule.existentials.length > 0 || skolemNames(rule).length > 0));
  if (makers.size === 0) {
    draft.chase = { ...draft.chase, reasons: [NO_NULLS] };
    return;
  }
  const suspects = new Set(recursiveRules(draft).filter((rule) => makers.has(rule)));
  const merges = suspects.size === 0 ? undefined : traceMerges(draft);
  const cyclic = suspects.size === 0 ? [] : cyclicTriggers(nullFlowOf(draft), suspects, merges?.changed);
  if (cyclic.length === 0) draft.chase = finiteChase(draft);
  else analyseEndlessChase(draft, cyclic);
}

/** The rules that read the stratum they are in. */
function recursiveRules({ strata, rules }: Draft): Rule[] {
  return strata.flatMap((stratum) => {
    if (!stratum.recursive) return [];
    const members = new Set(stratum.predicates);
    const own = stratum.rules.map((id) => rules[id]);
    return own.filter((rule) => positiveAtoms(rule).some((atom) => members.has(atom.predicate)));
  });
}

/** A finite chase runs the same with wards or without, so they are looked for only when someone asks. */
function finiteChase(draft: Draft): ChaseAnalysis {
  let found: Breach[] | undefined;
  const unwarded = (): Breach[] => {
    found ??= wardBreaches(draft);
    return found;
  };
  return {
    ...draft.chase,
    programClass: "finite",
    get warded(): boolean {
      return unwarded().length === 0;
    },
    get reasons(): string[] {
      return [...describeWards(unwarded()), FINITE];
    },
  };
}

function analyseEndlessChase(draft: Draft, cyclic: readonly number[]): void {
  const flow = nullFlowOf(draft);
  const unwarded = wardBreaches(draft);
  const warded = unwarded.length === 0;
  const cyclicRules = [...new Set(cyclic.map((trigger) => flow.triggers.get(trigger) as Rule))];
  const endless = flow.spread(cyclic);
  const misuses = endlessBreaches(draft, flow, endless);
  const isExact = warded && misuses.length === 0;
  const cause = describeCycle(cyclicRules);
  const verdict = isExact
    ? "It is cut off where it only repeats itself, and the facts without nulls are the certain answers."
    : "Nothing guarantees that it ends, or that its answers are exact.";
  const readsEndless = ({ reads }: ExternalRule): boolean => reads.some((name) => holdsAny(flow, name, endless));
  const isPlain = isExact && !draft.externals.some(readsEndless);
  draft.chase = {
    programClass: isExact ? "warded" : "relaxed",
    warded,
    reasons: [...describeWards(unwarded), `The chase may be endless: ${cause}.`, ...describe(misuses), verdict],
    cyclicRules: new Set(cyclicRules.map((rule) => rule.id)),
    endlessMakers: endlessMakers(draft, flow, endless),
    harmfulJoins: harmfulJoins(draft, flow, endless),
    endlessVariables: isPlain ? draft.rules.map((rule) => flow.variablesAmong(rule, endless)) : undefined,
  };
  if (draft.relaxedSafety) return;
  for (const { code, message, span, remedy } of [...unwarded, ...misuses]) {
    const hint = `${remedy}; or add @relaxedSafety. to run without the guarantee`;
    draft.diagnostics.push(error(code, message, { span, hint, notes: [`the chase may be endless: ${cause}`] }));
  }
}

function holder(flow: NullFlow, rule: Rule, nodes: ReadonlySet<number>): HoldsNull {
  return (name) => nodes.has(flow.variableNode(rule, name) ?? -1);
}

function holdsAny(flow: NullFlow, predicate: string, nodes: ReadonlySet<number>): boolean {
  return flow.columnNodes(predicate).some((node) => nodes.has(node));
}

function skolemNames(rule: Rule): string[] {
  const formulas = rule.body.flatMap((literal) => ("predicate" in literal ? [] : formulasOf(literal)));
  return formulas.flatMap(partsOf).flatMap((part) => (part.kind === "skolem" ? [part.name] : []));
}

function wardBreaches(draft: Draft): Breach[] {
  const flow = nullFlowOf(draft);
  const affected = flow.spread(flow.origins);
  return draft.rules.flatMap((rule) => {
    const missing = missingWard(rule, holder(flow, rule, affected));
    return missing ? [wardBreach(rule, missing)] : [];
  });
}

function wardBreach(rule: Rule, { dangerous, shared }: MissingWard): Breach {
  const subject = `${dangerous.length === 1 ? "variable" : "variables"} ${names(dangerous)}`;
  const fault =
    shared.length === 0
      ? `no one atom holds its dangerous ${subject}`
      : `the atom with its dangerous ${subject} is joined on ${names(shared)}, which can be null`;
  const remedy =
    "a dangerous variable can carry a null into the head: take them all from one atom that is joined only on constants, or keep nulls out with dom(*)";
  return { code: "not-warded", message: `this rule is not warded: ${fault}`, span: rule.span, remedy };
}

function endlessBreaches(draft: Draft, flow: NullFlow, endless: ReadonlySet<number>): Breach[] {
  const code = "endless-nulls";
  const inRules = draft.rules.flatMap((rule) =>
    endlessUses(rule, holder(flow, rule, endless)).map(({ action, variables, span }) => ({
      code,
      message: `this rule ${action} ${names(variables)}, which an endless chase can fill with nulls`,
      span,
      remedy: "keep the nulls out with dom(*) or an atom that holds only constants",
    })),
  );
  const inQueries = draft.externals.flatMap(({ monotone, reads, span }) => {
    const read = monotone ? [] : reads.filter((name) => holdsAny(flow, name, endless));
    const message = `this rule reads all of ${listed(read)}, which an endless chase can fill with nulls`;
    return read.length > 0
      ? [{ code, message, span, remedy: "read a copy that a rule with dom(*) has freed of nulls" }]
      : [];
  });
  return [...inRules, ...inQueries];
}

function endlessMakers({ rules }: Draft, flow: NullFlow, endless: ReadonlySet<number>): Set<string | number> {
  const skolems = [...flow.skolems].filter(([, origin]) => endless.has(origin));
  const existential = rules.filter((rule) => rule.existentials.some(holder(flow, rule, endless)));
  return new Set([...skolems.map(([name]) => name), ...existential.map(({ id }) => id)]);
}

function harmfulJoins(draft: Draft, flow: NullFlow, endless: ReadonlySet<number>): Map<number, number> {
  const seen = new Set<string>();
  const shared = new Set<string>();
  for (const name of draft.rules.flatMap(skolemNames)) (seen.has(name) ? shared : seen).add(name);
  const counts = new Map<number, number>();
  for (const rule of draft.rules) {
    const count = harmfulJoinCount(rule, holder(flow, rule, endless), (name) => shared.has(name));
    if (count > 0) counts.set(rule.id, count);
  }
  return counts;
}

const MAX_SHOWN = 3;

function describeCycle(rules: readonly Rule[]): string {
  const places = [...new Set(rules.slice(0, MAX_SHOWN).map((rule) => placeOf(rule.span)))];
  if (rules.length === 1) return `the nulls of the rule at ${places[0]} can flow back into its own body`;
  const rest = rules.length > MAX_SHOWN ? [`${rules.length - MAX_SHOWN} more`] : [];
  return `the nulls of the rules at ${listed([...places, ...rest])} can flow back into their own bodies`;
}

function describeWards(unwarded: readonly Breach[]): string[] {
  return unwarded.length === 0 ? [WARDED] : describe(unwarded);
}

function describe(breaches: readonly Breach[]): string[] {
  const shown = breaches
    .slice(0, MAX_SHOWN)
    .map(({ span, message }) => `At ${placeOf(span)}, ${message.replace("this", "the")}.`);
  const hidden = breaches.length - shown.length;
  return hidden > 0 ? [...shown, `The same holds in ${counted(hidden, "more place")}.`] : shown;
}

function names(variables: readonly string[]): string {
  return listed([...new Set(variables.map(writtenName))]);
}
