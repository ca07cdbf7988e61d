import { folded } from "../../analysis/sql/folded.js";
import type { SqlQuery } from "../../analysis/sql/query.js";
import { nested } from "../sql/text.js";
import { ExpressionWriter, requireNone, unsupported } from "./expressions.js";
import { identifier, type Tree } from "./tree.js";

const JOINS: Readonly<Record<string, string | undefined>> = {
  INNER: "JOIN",
  LEFT: "LEFT JOIN",
  RIGHT: "RIGHT JOIN",
  FULL: "FULL JOIN",
  OUTER: "FULL JOIN",
  SEMI: "SEMI JOIN",
  ANTI: "ANTI JOIN",
};

/** A SQL body as Spark SQL, with `sources` in the place of its tables. It throws `Unsupported`. */
export function translateQuery(tree: Tree, query: SqlQuery, sources: readonly string[]): string {
  return new QueryWriter(query, sources, new Set()).write(tree);
}

const namesOf = (names: readonly string[] | undefined): string =>
  names ? `(${names.map(identifier).join(", ")})` : "";

class QueryWriter {
  private readonly expressions: ExpressionWriter;

  constructor(
    private readonly query: SqlQuery,
    private readonly sources: readonly string[],
    /** The names that an enclosing WITH defines. */
    private readonly common: ReadonlySet<string>,
  ) {
    this.expressions = new ExpressionWriter(query.parameters, (node) => nested(this.write(node)));
  }

  write(node: Tree): string {
    let writer: QueryWriter = this;
    const definitions: string[] = [];
    for (const { key, value } of node.cte_map?.map ?? []) {
      definitions.push(`${identifier(key)}${namesOf(value.aliases)} AS ${nested(writer.write(value.query.node))}`);
      writer = new QueryWriter(this.query, this.sources, new Set([...writer.common, folded(key)]));
    }
    const head = definitions.length > 0 ? [`WITH ${definitions.join(", ")}`] : [];
    return [...head, ...writer.body(node), ...(node.modifiers ?? []).flatMap((one) => writer.modifier(one))].join("\n");
  }

  private body(node: Tree): string[] {
    if (node.type === "SELECT_NODE") return this.select(node);
    if (node.type !== "SET_OPERATION_NODE") unsupported(node.type);
    if (node.setop_type === "UNION_BY_NAME") unsupported("UNION BY NAME");
    return [
      nested(this.write(node.left)),
      `${node.setop_type}${node.setop_all ? " ALL" : ""}`,
      nested(this.write(node.right)),
    ];
  }

  private select(node: Tree): string[] {
    requireNone(node, "qualify", "sample");
    const { write } = this.expressions;
    const { from_table, where_clause, group_expressions, group_sets = [], having } = node;
    if (group_sets.length > 1) unsupported("ROLLUP, CUBE or GROUPING SETS");
    const items = node.select_list.map((item) => write(item) + (item.alias ? ` AS ${identifier(item.alias)}` : ""));
    const isDistinct = node.modifiers?.some(({ type }) => type === "DISTINCT_MODIFIER");
    const groups = node.aggregate_handling === "FORCE_AGGREGATES" ? "ALL" : group_expressions?.map(write).join(", ");
    return [
      `SELECT ${isDistinct ? "DISTINCT " : ""}${items.join(", ")}`,
      ...(from_table.type === "EMPTY" ? [] : [`FROM ${this.table(from_table)}`]),
      ...(where_clause ? [`WHERE ${write(where_clause)}`] : []),
      ...(groups ? [`GROUP BY ${groups}`] : []),
      ...(having ? [`HAVING ${write(having)}`] : []),
    ];
  }

  private modifier(node: Tree): string[] {
    requireNone(node, "distinct_on_targets");
    const { write } = this.expressions;
    if (node.type === "DISTINCT_MODIFIER") return [];
    if (node.type === "ORDER_MODIFIER") return this.expressions.orderBy(node);
    if (node.type !== "LIMIT_MODIFIER") unsupported(node.type);
    return [
      ...(node.limit ? [`LIMIT ${write(node.limit)}`] : []),
      ...(node.offset ? [`OFFSET ${write(node.offset)}`] : []),
    ];
  }

  private table(node: Tree): string {
    requireNone(node, "sample", "at_clause");
    const alias = (name: string): string => ` AS ${identifier(node.alias ?? name)}${namesOf(node.column_name_alias)}`;
    switch (node.type) {
      case "BASE_TABLE":
        return this.source(node) + alias(node.table_name);
      case "SUBQUERY":
        return nested(this.write(node.subquery.node)) + (node.alias ? alias(node.alias) : "");
      case "EXPRESSION_LIST": {
        const rows = node.values.map((row) => `(${row.map(this.expressions.write).join(", ")})`);
        return `(VALUES ${rows.join(", ")}) AS listed${namesOf(node.values[0].map((_, at) => `col${at}`))}`;
      }
      case "JOIN":
        return this.join(node);
      default:
        return unsupported(node.type.replace("_", " "));
    }
  }

  private source({ schema_name = "", table_name }: Tree): string {
    if (schema_name === "" && this.common.has(folded(table_name))) return identifier(table_name);
    const at = this.query.tables.findIndex(
      ({ schema, name }) => folded(schema) === folded(schema_name) && folded(name) === folded(table_name),
    );
    return this.sources[at];
  }

  private join({ left, right, join_type, ref_type, condition, using_columns }: Tree): string {
    if (!["REGULAR", "CROSS", "NATURAL"].includes(ref_type)) unsupported(`a ${ref_type} join`);
    const kind = ref_type === "CROSS" ? "CROSS JOIN" : (JOINS[join_type] ?? unsupported(`a ${join_type} join`));
    const other = right.type === "JOIN" ? `(${this.table(right)})` : this.table(right);
    const on = condition
      ? ` ON ${this.expressions.write(condition)}`
      : using_columns
        ? ` USING ${namesOf(using_columns)}`
        : "";
    return `${this.table(left)}\n${ref_type === "NATURAL" ? "NATURAL " : ""}${kind} ${other}${on}`;
  }
}
