import { error } from "../../core/diagnostic.js";
import type { Span } from "../../core/source.js";
import type { Draft } from "../draft.js";
import { positiveAtoms } from "../formulas.js";
import { TIME_FEATURE } from "../temporal/model.js";
import type { Dependencies } from "./dependencies.js";
import { directionOf } from "./improvement.js";

/** Finding a cycle walks the graph, so only so many errors show theirs. */
const MAX_CYCLES_SHOWN = 50;

/** Reports each negation, aggregate and query that needs the whole of a predicate which depends on it. */
export function checkCycles(draft: Draft, dependencies: Dependencies, components: Int32Array): void {
  let shown = 0;
  const merging = new Set(draft.rules.filter(({ head }) => head.kind === "equality").map(({ id }) => components[id]));
  const needsInTurn = (predicate: string, node: number): boolean =>
    components[dependencies.nodeOf(predicate)] === components[node];
  const report = (
    code: string,
    message: string,
    span: Span,
    hint: string,
    predicate: string,
    node: number,
    verb: string = "",
  ): void => {
    const notes =
      shown++ < MAX_CYCLES_SHOWN
        ? [`the cycle, where each needs the next: ${dependencies.describePath(predicate, node)} -> ${verb}${predicate}`]
        : [];
    draft.diagnostics.push(error(code, message, { span, hint, notes }));
  };

  for (const rule of draft.rules) {
    if (rule.body.every((literal) => literal.kind === "atom")) continue;
    const recursive = positiveAtoms(rule)
      .map((atom) => atom.predicate)
      .filter((name) => needsInTurn(name, rule.id));
    const rewritten = recursive.find((name) => merging.has(components[rule.id]) && dependencies.rewritten.has(name));
    rule.body.forEach((literal, at) => {
      const span = rule.literalSpans[at];
      if (literal.kind === "not" && needsInTurn(literal.predicate, rule.id)) {
        const { predicate } = literal;
        const hint = `${predicate} must be complete before it is negated, so it cannot depend on this rule`;
        report("negation-cycle", `${predicate} depends on its own negation`, span, hint, predicate, rule.id, "not ");
      } else if (literal.kind === "aggregate" && rewritten !== undefined) {
        const message = `${literal.aggregate} reads ${rewritten} while an equality rule can still merge its nulls`;
        const hint = "aggregate into a predicate that the equality rule does not depend on";
        report("aggregate-in-equality", message, span, hint, rewritten, rule.id);
      } else if (literal.kind === "aggregate" && recursive.length > 0 && !directionOf(literal)) {
        const hint =
          "only msum, mprod, mcount, mmin, mmax and munion move one way as facts arrive; give this rule a head outside the recursion";
        report(
          "recursive-aggregate",
          `${literal.aggregate} cannot be used in recursion`,
          span,
          hint,
          recursive[0],
          rule.id,
        );
      }
    });
  }
  // A graph function over a query is two externals, and one rule to the user.
  const reported = new Set<Span>();
  for (const external of draft.externals) {
    const node = dependencies.nodeOf(external);
    const read = external.monotone ? undefined : external.reads.find((name) => needsInTurn(name, node));
    if (read === undefined || reported.has(external.span)) continue;
    reported.add(external.span);
    const hint =
      external.feature === TIME_FEATURE
        ? "an interval is maximal only once its predicate is complete; carry the time in an argument instead"
        : "such a body runs once, over finished predicates; write a recursion with ordinary rules";
    report(
      "query-cycle",
      `this body reads ${read}, which depends on its result: that is a cycle`,
      external.span,
      hint,
      read,
      node,
    );
  }
}
