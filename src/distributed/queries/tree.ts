import type { DuckDBConnection } from "@duckdb/node-api";

/** The fields of DuckDB's serialised syntax tree that are translated. Empty ones are absent. */
export interface Tree {
  readonly class?: string;
  readonly type: string;
  readonly alias?: string;
  readonly node: Tree;
  readonly subquery: Tree;
  readonly left: Tree;
  readonly right: Tree;

  readonly modifiers?: readonly Tree[];
  readonly cte_map?: { readonly map?: readonly { readonly key: string; readonly value: CommonTable }[] };
  readonly select_list: readonly Tree[];
  readonly from_table: Tree;
  readonly where_clause?: Tree;
  readonly group_expressions?: readonly Tree[];
  readonly group_sets?: readonly (readonly unknown[])[];
  readonly aggregate_handling?: string;
  readonly having?: Tree;
  readonly setop_type?: string;
  readonly setop_all?: boolean;
  readonly orders?: readonly { readonly type: string; readonly null_order: string; readonly expression: Tree }[];
  readonly limit?: Tree;
  readonly offset?: Tree;

  readonly schema_name?: string;
  readonly table_name: string;
  readonly column_name_alias?: readonly string[];
  readonly join_type: string;
  readonly ref_type: string;
  readonly condition?: Tree;
  readonly using_columns?: readonly string[];
  readonly values: readonly (readonly Tree[])[];

  readonly column_names: readonly string[];
  readonly relation_name?: string;
  readonly columns?: boolean;
  readonly value: { readonly type: TypeNode; readonly is_null: boolean; readonly value?: string | boolean };
  readonly identifier: string;
  readonly child: Tree;
  readonly children?: readonly Tree[];
  readonly cast_type: TypeNode;
  readonly try_cast: boolean;
  readonly input: Tree;
  readonly lower: Tree;
  readonly upper: Tree;
  readonly case_checks: readonly { readonly when_expr: Tree; readonly then_expr: Tree }[];
  readonly else_expr: Tree;
  readonly subquery_type: string;
  readonly comparison_type: string;

  readonly function_name: string;
  readonly distinct?: boolean;
  readonly filter?: Tree;
  readonly order_bys?: Pick<Tree, "orders">;
  readonly partitions?: readonly Tree[];
  readonly start: string;
  readonly end: string;
  readonly start_expr?: Tree;
  readonly end_expr?: Tree;
  readonly offset_expr?: Tree;
  readonly default_expr?: Tree;
  readonly ignore_nulls?: boolean;
  readonly exclude_clause?: string;
}

interface CommonTable {
  readonly aliases?: readonly string[];
  readonly query: Tree;
}

export interface TypeNode {
  readonly id: string;
  readonly type_info?: { readonly width: number; readonly scale: number };
}

/** The tree of a query that has passed the analysis. Its numbers are text, so that they keep every digit. */
export async function parseQuery(sql: string, connection: DuckDBConnection): Promise<Tree> {
  const serialise = "SELECT json_serialize_sql($1::VARCHAR, skip_null := true, skip_empty := true)";
  const [[json]] = (await connection.runAndReadAll(serialise, [sql])).getRows();
  return JSON.parse((json as string).replace(/"value":(-?\d[\d.eE+-]*)/g, '"value":"$1"')).statements[0].node;
}

export function identifier(name: string): string {
  return `\`${name.replaceAll("`", "``")}\``;
}
