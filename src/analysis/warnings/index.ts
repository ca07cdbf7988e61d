// Warns of what is legal and usually a mistake.
import { hasErrors } from "../../core/diagnostic.js";
import type { Span } from "../../core/source.js";
import { isCoreAnnotation } from "../annotations/table.js";
import { type Draft, mentionPredicate, reportWarning } from "../draft.js";
import { aggregatedVariables, headAtoms, variablesOf } from "../formulas.js";
import type { Rule } from "../rules.js";
import { isUnnamedValue, listed, suggest } from "../wording.js";
import { warnAboutFieldDot, warnAboutSkolemTerms } from "./misread-terms.js";
import { warnAboutMisspeltVariables } from "./misspelt-variables.js";
import { warnAboutSharedHelpers } from "./shared-helpers.js";
import { warnAboutTypeClashes } from "./type-clashes.js";

/** Each suggestion reads every name, so a program that defines next to nothing gets only so many. */
const MAX_SUGGESTIONS = 100;

export async function findWarnings(draft: Draft): Promise<void> {
  const extraOutputs = draft.options.extraOutputs ?? [];
  for (const name of extraOutputs) mentionPredicate(draft, name);
  const uses = firstUses(draft);
  warnAboutUndefined(draft, uses);
  warnAboutAttachedAnnotations(draft);
  warnAboutMissingAtSigns(draft, uses);
  for (const rule of draft.rules) warnAboutComputedGroups(draft, rule);
  const written = draft.source.statements.filter((statement) => statement.kind === "rule");
  warnAboutMisspeltVariables(draft, written);
  for (const rule of written) {
    warnAboutFieldDot(draft, rule);
    warnAboutSkolemTerms(draft, rule);
  }
  await warnAboutSharedHelpers(draft);
  if (hasErrors(draft.diagnostics)) return;
  warnAboutTypeClashes(draft);
  if (extraOutputs.length > 0) return;
  if (draft.outputs.size === 0) warnAboutNoOutput(draft);
  else warnAboutIdlePosts(draft);
}

function warnAboutUndefined(draft: Draft, uses: ReadonlyMap<string, Span>): void {
  const predicates = [...draft.predicates.values()];
  const defined = predicates
    .filter((predicate) => predicate.defined && !predicate.isHelper)
    .map((predicate) => predicate.name);
  let suggestions = 0;
  for (const { name, span, targets, defined: isDefined } of predicates) {
    // A model alone may be there for other models to build on.
    if (isDefined || (draft.models.has(name) && !uses.has(name) && !draft.outputs.has(name))) continue;
    if (draft.options.hasFactFile?.(name)) continue;
    const remedy =
      targets.length > 0
        ? `the @bind of an output is only written; add @input("${name}"). to read it first`
        : "give it facts, a rule or a @bind";
    const hint = suggestions++ < MAX_SUGGESTIONS ? suggest(name, defined, remedy) : remedy;
    reportWarning(
      draft,
      "undefined-predicate",
      `nothing defines ${name}, so it has no facts`,
      uses.get(name) ?? span,
      hint,
    );
  }
}

function firstUses(draft: Draft): Map<string, Span> {
  const uses = new Map<string, Span>();
  const note = (name: string, span: Span): void => {
    if (!uses.has(name)) uses.set(name, span);
  };
  for (const { body, literalSpans } of draft.rules) {
    for (const [at, literal] of body.entries()) if ("predicate" in literal) note(literal.predicate, literalSpans[at]);
  }
  for (const { reads, span } of draft.externals) for (const name of reads) note(name, span);
  return uses;
}

function warnAboutAttachedAnnotations(draft: Draft): void {
  for (const clause of draft.source.statements) {
    if (clause.kind !== "rule" && clause.kind !== "fact") continue;
    for (const { name, span } of clause.annotations) {
      if (!isCoreAnnotation(name)) continue;
      const message = `@${name} has no effect in front of a ${clause.kind}`;
      reportWarning(draft, "attached-annotation", message, span, "end it with a full stop, so that it stands alone");
    }
  }
}

function warnAboutMissingAtSigns(draft: Draft, uses: ReadonlyMap<string, Span>): void {
  for (const { predicate, values, span } of draft.facts) {
    const [subject] = "integers" in values ? [] : values;
    const isIdle =
      !uses.has(predicate) && !draft.outputs.has(predicate) && !draft.options.extraOutputs?.includes(predicate);
    if (!isCoreAnnotation(predicate) || !isIdle || typeof subject !== "string" || !draft.predicates.has(subject))
      continue;
    const hint = `for the annotation, write @${predicate}`;
    reportWarning(draft, "missing-at-sign", `this is a fact of ${predicate}, which nothing reads`, span, hint);
  }
}

/** `total(to_upper(Name), Sum)` has a group for each Name, where SQL would have one for each result. */
function warnAboutComputedGroups(draft: Draft, rule: Rule): void {
  const aggregated = aggregatedVariables(rule);
  if (aggregated.size === 0) return;
  const inHead = new Set(variablesOf(headAtoms(rule).flatMap(({ terms }) => terms)));
  for (const [at, literal] of rule.body.entries()) {
    if (literal.kind !== "assignment" || literal.formula.kind === "skolem") continue;
    if (!isUnnamedValue(literal.variable) || !inHead.has(literal.variable) || aggregated.has(literal.variable))
      continue;
    const hidden = variablesOf([literal.formula]).filter((name) => !inHead.has(name) && !isUnnamedValue(name));
    if (hidden.length === 0) continue;
    const message = `the aggregate is grouped by ${listed(hidden)}, and not by the value of this expression`;
    const hint = "to group by the value, assign it to a variable in the body and put that in the head";
    reportWarning(draft, "computed-group", message, rule.literalSpans[at], hint);
  }
}

function warnAboutNoOutput(draft: Draft): void {
  // A program with a constraint may be run for its verdict alone.
  if (draft.constraints.length > 0) return;
  const { explain, chaseRows, chaseGraphs } = draft.explanations;
  if (chaseRows.length + chaseGraphs.length > 0 || explain.some(({ predicates }) => predicates)) return;
  const last = draft.source.statements.findLast((clause) => clause.kind === "rule" && clause.head.kind === "atoms");
  const head = last?.kind === "rule" && last.head.kind === "atoms" ? last.head.atoms[0] : undefined;
  const name = head?.predicate ?? [...draft.predicates.values()].find(({ isHelper }) => !isHelper)?.name ?? "p";
  const hint = `add @output("${name}"). or run it with -o ${name}`;
  reportWarning(draft, "no-output", "the program has no output", head?.span ?? draft.source.statements[0]?.span, hint);
}

function warnAboutIdlePosts(draft: Draft): void {
  for (const { name, args, span } of draft.annotations) {
    const subject = name === "post" && args[0]?.kind === "constant" ? args[0].value : undefined;
    if (typeof subject !== "string" || draft.outputs.has(subject) || !draft.predicates.get(subject)?.defined) continue;
    const hint = "@post changes what is written, not what other rules see";
    reportWarning(draft, "idle-post", `this @post has no effect, since ${subject} is no output`, span, hint);
  }
}
