import type { Node } from "ohm-js";
import { error } from "../core/diagnostic.js";
import type { Atom, ColumnName, Expression, Interval, TemporalFormula, TimeBound } from "./ast.js";
import { buildArguments, buildExpression, itemsOf, spanOf, type TreeContext } from "./tree-expressions.js";

const METRIC_KINDS = {
  "<->": "oncePast",
  "◆": "oncePast",
  "[-]": "alwaysPast",
  "■": "alwaysPast",
  "<+>": "onceFuture",
  "[+]": "alwaysFuture",
  "(s)": "during",
} as const;

const ISO_DURATION = /^P(?=.)(\d+Y)?(\d+M)?(\d+W)?(\d+D)?(T(?=.)(\d+H)?(\d+M)?(\d+(\.\d+)?S)?)?$/;

export function buildAtom(node: Node, context: TreeContext): Atom {
  const [name, optionalArguments, optionalTime] = node.children;
  const [list] = optionalArguments.children;
  const args = list?.ctorName === "Fields" ? buildFields(list, context) : { args: buildArguments(list, context) };
  const atom = { kind: "atom", span: spanOf(context, node), predicate: name.sourceString, ...args } as const;
  const time = optionalTime.children[0]?.child(0);
  if (!time) return atom;
  return time.ctorName === "Time_parts"
    ? { ...atom, intervalParts: buildArguments(time.child(1), context) }
    : { ...atom, interval: buildInterval(time.child(1), context) };
}

function buildFields(node: Node, context: TreeContext): Pick<Atom, "args" | "names"> {
  const fields = itemsOf(node.child(1)).map((field) => field.child(0));
  const names = fields.map((field): ColumnName => {
    const span = spanOf(context, field.child(0));
    const text = context.excerpt.text.slice(span.start, span.end);
    return { name: text[0] === '"' ? text.slice(1, -1).replaceAll('""', '"') : text, span };
  });
  const args = fields.map(
    (field, at): Expression =>
      field.ctorName === "Field_lone" ? { kind: "variable", ...names[at] } : buildExpression(field.child(2), context),
  );
  return { args, names };
}

export function buildFormula(node: Node, context: TreeContext): TemporalFormula {
  const [first, operators, intervals, operands] = node.children;
  return operands.children.reduce<TemporalFormula>(
    (left, right, index) => ({
      kind: operators.child(index).sourceString === "<S>" ? "since" : "until",
      span: spanOf(context, first, right),
      interval: buildInterval(intervals.child(index), context),
      left,
      right: buildModal(right, context),
    }),
    buildModal(first, context),
  );
}

function buildModal(modal: Node, context: TreeContext): TemporalFormula {
  const node = modal.child(0);
  if (node.ctorName === "Modal_atom") return buildAtom(node.child(0), context);
  if (node.ctorName === "Modal_group") return buildFormula(node.child(1), context);
  const span = spanOf(context, node);
  const operator = node.child(0).sourceString;
  const operand = buildModal(node.child(node.numChildren - 1), context);
  if (node.ctorName === "Modal_closure") return { kind: "closure", span, operand };
  if (node.ctorName === "Modal_unit") {
    const kind = operator === "/\\" ? "someOfUnit" : "allOfUnit";
    return { kind, span, count: Number(node.child(1).sourceString), unit: node.child(2).sourceString, operand };
  }
  const kind = METRIC_KINDS[operator as keyof typeof METRIC_KINDS];
  return { kind, span, interval: buildInterval(node.child(1), context), operand };
}

function buildInterval(node: Node, context: TreeContext): Interval {
  const [open, start, , end, close] = node.children;
  return {
    kind: "interval",
    span: spanOf(context, node),
    start: buildBound(start.child(0), context),
    end: buildBound(end.child(0), context),
    startClosed: open.sourceString === "[",
    endClosed: close.sourceString === "]",
  };
}

function buildBound(node: Node, context: TreeContext): TimeBound {
  if (node.ctorName === "Expression") return buildExpression(node, context);
  const span = spanOf(context, node);
  if (node.ctorName === "infinity") return { kind: "infinity", span, negative: node.sourceString[0] === "-" };
  const iso = node.sourceString.slice(1);
  if (!ISO_DURATION.test(iso)) {
    const hint = "a duration reads like #P1Y2M, #P10D or #PT1H30M, with T before hours, minutes and seconds";
    context.diagnostics.push(error("bad-duration", `#${iso} is not a duration`, { span, hint }));
  }
  return { kind: "duration", span, iso };
}
