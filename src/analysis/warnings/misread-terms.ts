// Text that means something in SQL or JavaScript, and something else here.
import { type Span, textOf } from "../../core/source.js";
import { findAggregate } from "../../functions/table.js";
import type * as ast from "../../syntax/ast.js";
import { walk } from "../../syntax/walk.js";
import { type Draft, reportWarning } from "../draft.js";

type Skolem = Extract<ast.Expression, { kind: "skolem" }>;

const FIELD = /[a-z]\w*(?=\s*\.)/y;
const ORDERS: readonly string[] = ["<", "<=", ">", ">="];

/** `N = D.name.` is a rule that ends in `D`, and then the fact `name`. */
export function warnAboutFieldDot(draft: Draft, { body, span }: ast.Rule): void {
  const { file, end } = span;
  FIELD.lastIndex = end;
  const field = FIELD.exec(file.text)?.[0];
  if (field === undefined || body.kind !== "items") return;
  walk(body, (node) => {
    if (node.kind !== "variable" || node.span.end !== end - 1) return;
    const message = `this dot ends the rule, and ${field} is read as a fact of its own`;
    const place: Span = { file, start: node.span.start, end: end + field.length };
    reportWarning(draft, "field-dot", message, place, `to read a field, write struct:get("${field}",${node.name})`);
  });
}

/** `#count(K)` names a null, and counts nothing. */
export function warnAboutSkolemTerms(draft: Draft, rule: ast.Rule): void {
  if (!textOf(rule.span).includes("#")) return;
  const terms: Skolem[] = [];
  const names = new Map<Skolem, string>();
  const ordered = new Set<ast.Expression | string>();
  walk(rule, (node) => {
    if (node.kind === "skolem") terms.push(node);
    if (node.kind === "binary" && ORDERS.includes(node.operator)) {
      for (const side of [node.left, node.right]) ordered.add(side.kind === "variable" ? side.name : side);
    }
    if (node.kind !== "equation") return;
    const [term, variable] = node.left.kind === "skolem" ? [node.left, node.right] : [node.right, node.left];
    if (term.kind === "skolem" && variable.kind === "variable") names.set(term, variable.name);
  });
  for (const term of terms) {
    const { name, span } = term;
    if (findAggregate(name)) {
      const message = `#${name} makes a null, and is not the aggregate ${name}`;
      reportWarning(draft, "skolem-as-value", message, span, `for the aggregate, write ${name} without the #`);
    } else if (ordered.has(term) || ordered.has(names.get(term) ?? "")) {
      const message = `#${name} makes a null, and a null is neither less nor greater than anything`;
      reportWarning(draft, "skolem-as-value", message, span, "to call a function, leave out the #");
    }
  }
}
