import { DAY_MS } from "../../core/dates.js";
import type { Value } from "../../core/value.js";
import { doubleLiteral, quoted } from "../sql/text.js";
import { Unsupported } from "../sql/unsupported.js";
import { constant } from "../sql/values.js";
import { AGGREGATES, castOf, FRAME_VALUES, RANKINGS, SCALAR_FUNCTIONS } from "./functions.js";
import { identifier, type Tree } from "./tree.js";

const COMPARISONS: Readonly<Record<string, string | undefined>> = {
  COMPARE_EQUAL: "=",
  COMPARE_NOTEQUAL: "<>",
  COMPARE_LESSTHAN: "<",
  COMPARE_GREATERTHAN: ">",
  COMPARE_LESSTHANOREQUALTO: "<=",
  COMPARE_GREATERTHANOREQUALTO: ">=",
  COMPARE_DISTINCT_FROM: "IS DISTINCT FROM",
  COMPARE_NOT_DISTINCT_FROM: "IS NOT DISTINCT FROM",
};

const OPERATORS: Readonly<Record<string, ((operands: readonly string[]) => string) | undefined>> = {
  CONJUNCTION_AND: (operands) => operands.join(" AND "),
  CONJUNCTION_OR: (operands) => operands.join(" OR "),
  OPERATOR_NOT: ([x]) => `NOT ${x}`,
  OPERATOR_IS_NULL: ([x]) => `${x} IS NULL`,
  OPERATOR_IS_NOT_NULL: ([x]) => `${x} IS NOT NULL`,
  OPERATOR_COALESCE: (operands) => `coalesce(${operands.join(", ")})`,
  COMPARE_IN: ([x, ...list]) => `${x} IN (${list.join(", ")})`,
  COMPARE_NOT_IN: ([x, ...list]) => `${x} NOT IN (${list.join(", ")})`,
};

export function unsupported(what: string): never {
  throw new Unsupported(`${what.toLowerCase().replace(/^operator_|_node$/g, "")} in a SQL body`);
}

/** Refuses a node that has one of these clauses, which would otherwise be lost. */
export function requireNone(node: Tree, ...clauses: readonly string[]): void {
  const present = clauses.find((clause) => clause in node);
  if (present !== undefined) unsupported(present.replaceAll("_", " "));
}

/** Writes DuckDB's expressions as Spark SQL. */
export class ExpressionWriter {
  constructor(
    private readonly parameters: readonly Value[],
    private readonly subquery: (node: Tree) => string,
  ) {}

  readonly write = (node: Tree): string => {
    const { write } = this;
    switch (node.class) {
      case "COLUMN_REF":
        return node.column_names.slice(-2).map(identifier).join(".");
      case "STAR":
        requireNone(node, "exclude_list", "qualified_exclude_list", "replace_list", "rename_list");
        if (node.columns) unsupported("COLUMNS");
        return node.relation_name ? `${identifier(node.relation_name)}.*` : "*";
      case "CONSTANT":
        return literal(node.value);
      case "PARAMETER":
        return parameter(this.parameters[Number(node.identifier) - 1]);
      case "COMPARISON":
        return `(${write(node.left)} ${COMPARISONS[node.type] ?? unsupported(node.type)} ${write(node.right)})`;
      case "BETWEEN":
        return `(${write(node.input)} BETWEEN ${write(node.lower)} AND ${write(node.upper)})`;
      case "CONJUNCTION":
      case "OPERATOR":
        return `(${(OPERATORS[node.type] ?? unsupported(node.type))((node.children ?? []).map(write))})`;
      case "CASE": {
        const arms = node.case_checks.map((arm) => `WHEN ${write(arm.when_expr)} THEN ${write(arm.then_expr)}`);
        return `CASE ${arms.join(" ")} ELSE ${write(node.else_expr)} END`;
      }
      case "CAST":
        return castOf(write(node.child), node.cast_type, node.try_cast);
      case "SUBQUERY":
        return this.nestedQuery(node);
      case "FUNCTION":
        return this.call(node);
      case "WINDOW":
        return this.window(node);
      default:
        return unsupported(node.class ?? node.type);
    }
  };

  /** DuckDB puts NULL last in both directions. */
  orderBy({ orders = [] }: Pick<Tree, "orders">): string[] {
    const keys = orders.map(({ type, null_order, expression }) => {
      const key = expression.class === "STAR" ? "ALL" : this.write(expression);
      return `${key} ${type === "DESCENDING" ? "DESC" : "ASC"} ${null_order === "NULLS FIRST" ? null_order : "NULLS LAST"}`;
    });
    return keys.length > 0 ? [`ORDER BY ${keys.join(", ")}`] : [];
  }

  private nestedQuery({ subquery, subquery_type, comparison_type, child }: Tree): string {
    const query = this.subquery(subquery.node);
    if (subquery_type === "SCALAR") return query;
    if (subquery_type === "EXISTS") return `EXISTS ${query}`;
    return comparison_type === "COMPARE_EQUAL" ? `(${this.write(child)} IN ${query})` : unsupported("ANY or ALL");
  }

  private call(node: Tree): string {
    const name = node.function_name.toLowerCase();
    const args = (node.children ?? []).map(this.write);
    const aggregate = AGGREGATES.get(name)?.(args);
    if (!aggregate) return SCALAR_FUNCTIONS.get(name)?.(...args) ?? unsupported(`this call of ${name}`);
    if (args.length > 1) unsupported(`this call of ${name}`);
    const filter = node.filter ? ` FILTER (WHERE ${this.write(node.filter)})` : "";
    return `${aggregate[0]}(${node.distinct ? "DISTINCT " : ""}${aggregate[1]})${filter}`;
  }

  private window(node: Tree): string {
    requireNone(node, "filter_expr", "arg_orders");
    const name = node.function_name.toLowerCase();
    if (node.distinct || node.ignore_nulls || node.exclude_clause !== "NO_OTHER") unsupported(`this window of ${name}`);
    const args = [...(node.children ?? []), node.offset_expr ?? [], node.default_expr ?? []].flat().map(this.write);
    const isRanking = RANKINGS.includes(name);
    const call = isRanking || FRAME_VALUES.includes(name) ? `${name}(${args.join(", ")})` : this.call(node);
    const partition = node.partitions ? [`PARTITION BY ${node.partitions.map(this.write).join(", ")}`] : [];
    if (isRanking && !node.orders) unsupported(`${name} without ORDER BY`);
    return `${call} OVER (${[...partition, ...this.orderBy(node), ...(isRanking ? [] : this.frame(node))].join(" ")})`;
  }

  private frame({ start, end, start_expr, end_expr }: Tree): string[] {
    if (start === "UNBOUNDED_PRECEDING" && end === "CURRENT_ROW_RANGE") return [];
    if (/GROUPS/.test(start + end)) unsupported("a frame of GROUPS");
    const bound = (kind: string, distance: Tree | undefined): string => {
      const words = kind.replace(/_(?:ROWS|RANGE)$/, "").replace("_", " ");
      return distance ? words.replace("EXPR", () => this.write(distance)) : words;
    };
    return [
      `${/RANGE/.test(start + end) ? "RANGE" : "ROWS"} BETWEEN ${bound(start, start_expr)} AND ${bound(end, end_expr)}`,
    ];
  }
}

function literal({ type, is_null, value = "" }: Tree["value"]): string {
  if (is_null) return "NULL";
  if (type.id === "VARCHAR") return quoted(`${value}`);
  if (typeof value === "object") return unsupported("a number of more than 18 digits");
  if (type.id === "DOUBLE") return doubleLiteral(Number(value));
  const scale = type.type_info?.scale ?? 0;
  const digits = `${value}`.replace("-", "").padStart(scale + 1, "0");
  const text = scale === 0 ? digits : `${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
  return `${value}`.startsWith("-") ? `(-${text})` : text;
}

function parameter(value: Value): string {
  if (typeof value === "bigint") return value < 0 ? `(${value})` : `${value}`;
  if (typeof value !== "object") return constant(value).sql;
  if (value.kind !== "date") return unsupported("a parameter that is a collection");
  return `CAST(timestamp_millis(${constant(value).sql}) AS ${value.ms % DAY_MS === 0 ? "DATE" : "TIMESTAMP_NTZ"})`;
}
