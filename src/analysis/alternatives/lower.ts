// Rewrites a rule with alternatives into plain rules: a copy for each side, and helper predicates where copies would
// multiply, count a match twice or make a null twice.

import type { Span } from "../../core/source.js";
import type * as ast from "../../syntax/ast.js";
import { printExpression, printItem } from "../../syntax/printer.js";
import { contains, rewrite } from "../../syntax/rewrite.js";
import type { SyntaxNode } from "../../syntax/walk.js";
import { addHelper, type Draft, reportError } from "../draft.js";
import { isMadeUp } from "../wording.js";
import { aggregatesIn, checkAlternatives, isAggregate } from "./checks.js";
import { firstStage } from "./stages.js";
import { mayRepeatMatches, namingBlanks, sharesTotal, splitAtAggregates } from "./totals.js";
import { boundBy, type Items, isAlternatives, sharedVariables, variablesIn } from "./variables.js";

/** Up to this many copies of a body cost less than storing its matches between stages. */
const MAX_COPIES = 8;
const MAX_TITLE_LENGTH = 60;

type Literal = Extract<ast.BodyItem, { readonly kind: "literal" }> & { readonly formula: ast.Atom };

export class AlternativesLowering {
  private readonly rules: ast.Rule[] = [];

  constructor(
    private readonly draft: Draft,
    private readonly rule: ast.Rule,
  ) {}

  lower(written: Items): ast.Rule[] {
    const { draft } = this;
    const { head } = this.rule;
    const items = withoutPlainBrackets(written);
    if (!items.some(isAlternatives)) this.addRule(head, items);
    else if (!checkAlternatives(draft, head, items)) return [];
    else if ([head, ...items].some((node) => aggregatesIn(draft, node).length > 0)) this.aggregate(head, items);
    else this.conclude(head, items);
    return this.rules;
  }

  /** A null belongs to a rule, so a head that makes one is not copied. */
  private conclude(head: ast.Head, items: Items): void {
    const bound = boundBy(this.draft, items);
    const invents = contains(head, (node) => node.kind === "variable" && !bound.has(node.name));
    const frontier = variablesIn(head).filter((name) => bound.has(name));
    if (invents && head.kind === "atoms") this.addRule(head, [this.helperFor(items, frontier)]);
    else this.derive(head, items);
  }

  private derive(head: ast.Head, all: Items): void {
    // The report of a violated constraint shows the values of its variables.
    const wanted = head.kind === "false" ? [...outerVariables(head, all)] : variablesIn(head);
    let items = all;
    while (items.filter(isAlternatives).length > 1 && copiesOf(items) > MAX_COPIES) {
      const stage = firstStage(this.draft, items, wanted);
      if (!stage) {
        const message = "these alternatives get their values only from each other";
        const hint = "bind the variables that they share with an atom outside the brackets";
        reportError(this.draft, "circular-assignment", message, items.find(isAlternatives)?.span, hint);
        return;
      }
      const rest = items.filter((item) => item.kind === "dom" || !stage.items.includes(item));
      const needed = new Set([...wanted, ...rest.flatMap(variablesIn)]);
      const carried = [...stage.bound].filter((name) => needed.has(name));
      items = [this.helperFor(stage.items, carried), ...rest];
    }
    const group = items.find(isAlternatives);
    if (!group) this.addRule(head, items);
    for (const side of group?.sides ?? []) {
      this.derive(
        head,
        items.flatMap((item) => (item === group ? side.items : item)),
      );
    }
  }

  /** A helper holds each match once, however many sides give it. */
  private aggregate(head: ast.Head, items: Items): void {
    const { draft } = this;
    const { early, late } = splitAtAggregates(draft, head, items);
    if (copiesOf(items) <= MAX_COPIES && mayRepeatMatches(draft, head, early, late)) {
      this.derive(head, items);
      return;
    }
    let matches = early;
    if (early.some(isAlternatives)) {
      const named = namingBlanks(draft, early);
      const outer = outerVariables(head, [...named, ...late]);
      const columns = [...boundBy(draft, named)].filter((name) => outer.has(name));
      matches = [this.helperFor(named, columns), ...early.filter(({ kind }) => kind === "dom")];
    }
    const group = late.find(isAlternatives);
    if (!group) this.addRule(head, [...matches, ...late]);
    else if (!sharesTotal(draft, this.rule, items)) this.concludeFromTotals(head, matches, late);
    else {
      const message = "these alternatives depend on a total that other rules or facts have a part in";
      const hint = "test the total with ||, or in a rule of its own that reads this one's head";
      reportError(draft, "aggregate-in-alternatives", message, group.span, hint);
    }
  }

  /** Alternatives that depend on an aggregate are tried on its result, which a helper holds. */
  private concludeFromTotals(head: ast.Head, matches: Items, late: Items): void {
    const totals: Extract<ast.BodyItem, { readonly kind: "equation" }>[] = [];
    const hoist = (node: SyntaxNode): SyntaxNode | undefined => {
      if (!isAggregate(this.draft, node)) return undefined;
      const { span } = node;
      const left = { kind: "variable", span, name: `Total#${totals.length + 1}` } as const;
      totals.push({ kind: "equation", span, left, right: node });
      return left;
    };
    const rest = late.map((item) => rewrite(item, hoist));
    const conclusion = rewrite(head, hoist);
    const bound = boundBy(this.draft, matches);
    const group = variablesIn(conclusion).filter((name) => bound.has(name));
    const title = `(${totals.map(({ right }) => printExpression(right)).join(", ")})`;
    const results = this.helperFor(
      [...matches, ...totals],
      [...group, ...totals.flatMap(({ left }) => variablesIn(left))],
      title,
    );
    const needsMatches = rest.flatMap(variablesIn).some((name) => bound.has(name) && !group.includes(name));
    this.conclude(conclusion, [results, ...(needsMatches ? matches : []), ...rest]);
  }

  /** The atom of a new predicate that holds the values of some variables in the matches of the items. */
  private helperFor(items: Items, names: readonly string[], title: string = titleOf(items)): Literal {
    const span = spanOver(items);
    const shortTitle = title.length > MAX_TITLE_LENGTH ? `${title.slice(0, MAX_TITLE_LENGTH)}…)` : title;
    const helper = addHelper(this.draft, shortTitle, span);
    helper.isPartOfBody = true;
    helper.shownNames = names.map((name) => (isMadeUp(name) ? undefined : name));
    const outside = boundBy(
      this.draft,
      items.filter((item) => !isAlternatives(item)),
    );
    helper.sideColumns = names.flatMap((name, column) => (outside.has(name) ? [] : column));
    const args = names.map((name) => ({ kind: "variable", span, name }) as const);
    const formula = { kind: "atom", span, predicate: helper.name, args } as const;
    this.derive({ kind: "atoms", span: this.rule.head.span, atoms: [formula] }, items);
    return { kind: "literal", span, negated: false, formula };
  }

  private addRule(head: ast.Head, items: Items): void {
    const { rule } = this;
    const isOwn = head.kind !== "atoms" || !this.draft.predicates.get(head.atoms[0].predicate)?.isPartOfBody;
    const body = { kind: "items", span: rule.body.span, items } as const;
    this.rules.push({ ...rule, annotations: isOwn ? rule.annotations : [], head, body });
  }
}

function withoutPlainBrackets(items: Items): Items {
  return items.flatMap((item) => {
    if (!isAlternatives(item)) return item;
    const sides = item.sides.map((side) => ({ ...side, items: withoutPlainBrackets(side.items) }));
    return sides.length === 1 ? sides[0].items : { ...item, sides };
  });
}

/** The variables that are not confined to one pair of brackets. */
function outerVariables(head: ast.Head, items: Items): Set<string> {
  const plain = items.filter((item) => !isAlternatives(item));
  return new Set([...plain.flatMap(variablesIn), ...sharedVariables(items, variablesIn(head))]);
}

/** How many plain bodies the items stand for. */
function copiesOf(items: Items): number {
  const ofGroup = ({ sides }: ast.Alternatives): number => sides.reduce((sum, side) => sum + copiesOf(side.items), 0);
  return items.filter(isAlternatives).reduce((product, group) => product * ofGroup(group), 1);
}

function titleOf(items: Items): string {
  return items.filter(isAlternatives).map(printItem).join(", ");
}

function spanOver(items: Items): Span {
  const spans = items.map(({ span }) => span);
  return {
    ...spans[0],
    start: Math.min(...spans.map(({ start }) => start)),
    end: Math.max(...spans.map(({ end }) => end)),
  };
}
