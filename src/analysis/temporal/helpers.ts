import type { Span } from "../../core/source.js";
import type * as ast from "../../syntax/ast.js";
import { addHelper, type Clause, type Draft, definePredicate, mentionPredicate } from "../draft.js";
import { TIME_FEATURE, type TimeConversion, type TimeOperator } from "./model.js";

/** The predicates and rules that stand in for temporal syntax. Their names are that syntax, such as `<->[1,3] p`. */
export class Helpers {
  readonly clauses: Clause[] = [];
  private readonly names: Map<string, string> = new Map();

  constructor(readonly draft: Draft) {}

  fresh(title: string, span: Span): string {
    return addHelper(this.draft, title, span).name;
  }

  /** The one predicate for this title and arity. `define` gives it its rules when it is new. */
  shared(title: string, arity: number, span: Span, define: (name: string) => void): string {
    const key = `${title}/${arity}`;
    let name = this.names.get(key);
    if (name === undefined) {
      name = this.fresh(title, span);
      this.names.set(key, name);
      define(name);
    }
    return name;
  }

  addRule(head: ast.Atom, body: readonly ast.Atom[], operator?: TimeOperator): void {
    const { span } = head;
    const items = body.map((formula) => ({ kind: "literal", negated: false, formula, span: formula.span }) as const);
    this.clauses.push({
      kind: "rule",
      span,
      annotations: [],
      head: { kind: "atoms", atoms: [head], span },
      body: { kind: "items", items, span },
      operator,
    });
  }

  addConversion(from: string, to: string, payload: TimeConversion, span: Span): void {
    mentionPredicate(this.draft, from, span);
    definePredicate(this.draft, to, span);
    const description =
      payload.kind === "parts" ? `list the intervals of ${from} in ${to}` : `read the intervals of ${to} from ${from}`;
    const rule = { feature: TIME_FEATURE, span, reads: [from], writes: [to], monotone: false, payload, description };
    this.draft.externals.push(rule);
  }
}

export function atomOf(predicate: string, args: readonly ast.Expression[], span: Span): ast.Atom {
  return { kind: "atom", predicate, args, span };
}

/** A variable for each of `count` columns. */
export function columnVariables(count: number, span: Span): ast.Expression[] {
  return Array.from({ length: count }, (_, column) => ({ kind: "variable", name: `Column#${column}`, span }));
}
