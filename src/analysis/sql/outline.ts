import { folded } from "./folded.js";
import { offsetOfByte } from "./mapped-text.js";

export interface TableName {
  /** The schema in front of the name, or "". */
  readonly schema: string;
  readonly name: string;
  /** Of its first mention in the query. */
  readonly offset: number;
}

/** A table in a FROM clause: its index in `Outline.tables`, and the name that it goes by there. */
export interface TableInScope {
  readonly table: number;
  readonly alias: string;
}

export interface ColumnUse {
  /** The parts of `e.name`. */
  readonly path: readonly string[];
  readonly offset: number;
  /** The FROM clauses that it can refer to, the innermost first. */
  readonly scopes: readonly (readonly TableInScope[])[];
  /** Whether it is a whole item of a SELECT list with no alias, and so names a column of that result. */
  readonly namesResult: boolean;
}

/** What a query mentions, from DuckDB's syntax tree. Names in sets are folded. */
export interface Outline {
  /** Each once, and without the query's own CTEs. */
  readonly tables: readonly TableName[];
  readonly columns: readonly ColumnUse[];
  /** Every name that may stand for a column. */
  readonly mentioned: ReadonlySet<string>;
  /** The names that SELECT lists give with AS. */
  readonly aliases: ReadonlySet<string>;
  readonly functions: ReadonlySet<string>;
  /** Whether it can see columns that it does not name, as `*` does. */
  readonly seesEveryColumn: boolean;
  readonly hasNaturalJoin: boolean;
  /** The first thing in a FROM clause that is no table, subquery or harmless generator. */
  readonly outsider?: { readonly name: string; readonly offset?: number };
  /** The number of result columns, where the text alone shows it. */
  readonly width?: number;
  /** With `width`, what each result column is computed from: names of columns, and "" for a star or a parameter. */
  readonly resultInputs?: readonly (readonly string[])[];
  /** The tables of a query that only selects and joins, so that each row of its result comes from one row of each. */
  readonly joined?: readonly TableInScope[];
}

/** The fields of DuckDB's serialised nodes that matter here. Empty ones are absent. */
export interface SqlNode {
  readonly type?: unknown;
  readonly alias?: string;
  readonly query_location: number;
  readonly cte_map?: { readonly map?: readonly { readonly key: string; readonly value: SqlNode }[] };
  readonly cte_name?: string;
  readonly select_list?: readonly SqlNode[];
  readonly group_expressions?: readonly SqlNode[];
  readonly from_table?: SqlNode;
  readonly aggregate_handling?: string;
  readonly left?: SqlNode;
  readonly right?: SqlNode;
  readonly catalog_name?: string;
  readonly schema_name?: string;
  readonly table_name?: string;
  readonly column_name_alias?: readonly string[];
  readonly column_names?: readonly string[];
  readonly using_columns?: readonly string[];
  readonly ref_type?: string;
  readonly function?: SqlNode;
  readonly function_name?: string;
}

interface Context {
  readonly ctes: ReadonlySet<string>;
  readonly scopes: ColumnUse["scopes"];
}

const GENERATORS = ["range", "generate_series", "unnest", "json_each", "json_tree"];
const SEEING_EVERY_COLUMN = ["STAR", "POSITIONAL_REFERENCE", "PIVOT"];
const MIXING_ROWS = /^(?:SUBQUERY|WINDOW|LIMIT|PIVOT|EMPTY$)/;
const UNNESTING = ["unnest", "unlist"];

export function outlineOf(root: SqlNode, text: string): Outline {
  const walk = new Walk(text);
  walk.visit(root, { ctes: new Set(), scopes: [] });
  const { tables, columns, mentioned, aliases, functions, hasNaturalJoin, outsider } = walk;
  const namesWholeRow = columns.some(({ path, scopes }) =>
    scopes.flat().some(({ alias }) => path.length === 1 && folded(alias) === folded(path[0])),
  );
  const seesEveryColumn = walk.seesEveryColumn || hasNaturalJoin || namesWholeRow;
  const width = UNNESTING.some((name) => functions.has(name)) ? undefined : widthOf(root);
  const resultInputs =
    width === undefined ? undefined : Array.from({ length: width }, (_, at) => inputsOf(itemsAt(root, at)));
  const joined = onlyJoins(root) ? walk.tablesIn(root.from_table, { ctes: new Set(), scopes: [] }) : undefined;
  return {
    tables,
    columns,
    mentioned,
    aliases,
    functions,
    seesEveryColumn,
    hasNaturalJoin,
    outsider,
    width,
    resultInputs,
    joined,
  };
}

/** An aggregate without GROUP BY passes, since the tree does not tell it from another function. */
function onlyJoins(root: SqlNode): boolean {
  const mixesRows = (part: unknown): boolean =>
    typeof part === "object" &&
    part !== null &&
    (MIXING_ROWS.test(String((part as SqlNode).type)) || Object.values(part).some(mixesRows));
  const isGrouped = root.group_expressions !== undefined || root.aggregate_handling === "FORCE_AGGREGATES";
  return root.select_list !== undefined && !isGrouped && !root.cte_map?.map && !mixesRows(root);
}

function widthOf({ select_list: items, left, right }: SqlNode): number | undefined {
  if (items) return hasStar(items) ? undefined : items.length;
  const [first, second] = [left, right].map((side) => side && widthOf(side));
  return first === second ? first : undefined;
}

/** The expressions that give one column of a result, one for each SELECT of a union. */
function itemsAt({ select_list: items, left, right }: SqlNode, position: number): SqlNode[] {
  return items ? [items[position]] : [left, right].flatMap((side) => (side ? itemsAt(side, position) : []));
}

function inputsOf(part: unknown): string[] {
  if (typeof part !== "object" || part === null) return [];
  const { type, column_names: path } = part as SqlNode;
  if (path) return [folded(path[path.length - 1])];
  return [...SEEING_EVERY_COLUMN, "VALUE_PARAMETER"].includes(type as string)
    ? [""]
    : Object.values(part).flatMap(inputsOf);
}

function hasStar(part: unknown): boolean {
  if (typeof part !== "object" || part === null || "select_list" in part) return false;
  return (part as SqlNode).type === "STAR" || Object.values(part).some(hasStar);
}

class Walk {
  readonly tables: TableName[] = [];
  readonly columns: ColumnUse[] = [];
  readonly mentioned: Set<string> = new Set();
  readonly aliases: Set<string> = new Set();
  readonly functions: Set<string> = new Set();
  seesEveryColumn: boolean = false;
  hasNaturalJoin: boolean = false;
  outsider: Outline["outsider"];
  private readonly resultItems: Set<SqlNode> = new Set();
  private readonly aliasUses: Set<SqlNode> = new Set();

  constructor(private readonly text: string) {}

  visit(part: unknown, outer: Context): void {
    if (typeof part !== "object" || part === null) return;
    const node = part as SqlNode;
    let context = this.enterCtes(node, outer);
    if (node.select_list) context = this.enterSelect(node, context);
    this.note(node, context);
    for (const [key, child] of Object.entries(node)) if (key !== "cte_map") this.visit(child, context);
  }

  /** A CTE sees those before it, and itself only if it is recursive. */
  private enterCtes({ cte_map, cte_name }: SqlNode, outer: Context): Context {
    let context = outer;
    const define = (name: string): Context => ({ ...context, ctes: new Set([...context.ctes, folded(name)]) });
    for (const { key, value } of cte_map?.map ?? []) {
      this.visit(value, context);
      context = define(key);
    }
    return cte_name === undefined ? context : define(cte_name);
  }

  private enterSelect({ select_list = [], group_expressions = [], from_table }: SqlNode, context: Context): Context {
    const aliases = select_list.flatMap(({ alias }) => (alias === undefined ? [] : folded(alias)));
    for (const alias of aliases) this.aliases.add(alias);
    for (const item of select_list) if (item.alias === undefined) this.resultItems.add(item);
    for (const key of group_expressions) {
      if (aliases.includes(folded(key.column_names?.join(".") ?? ""))) this.aliasUses.add(key);
    }
    return { ...context, scopes: [this.tablesIn(from_table, context), ...context.scopes] };
  }

  tablesIn(from: SqlNode | undefined, context: Context): TableInScope[] {
    if (from?.type === "JOIN") return [from.left, from.right].flatMap((side) => this.tablesIn(side, context));
    const table = from?.type === "BASE_TABLE" ? this.tableOf(from, context) : undefined;
    return table === undefined ? [] : [{ table, alias: from?.alias ?? this.tables[table].name }];
  }

  /** Undefined for a CTE. */
  private tableOf(node: SqlNode, { ctes }: Context): number | undefined {
    const name = node.table_name ?? "";
    const schema = [node.catalog_name, node.schema_name].filter(Boolean).join(".");
    if (schema === "" && ctes.has(folded(name))) return undefined;
    const known = this.tables.findIndex((table) => table.name === name && table.schema === schema);
    return known >= 0 ? known : this.tables.push({ schema, name, offset: this.offsetOf(node) }) - 1;
  }

  private note(node: SqlNode, context: Context): void {
    const { type, column_names: path = [] } = node;
    if (node.function_name !== undefined) this.functions.add(folded(node.function_name));
    for (const name of node.using_columns ?? []) this.mentioned.add(folded(name));
    this.hasNaturalJoin ||= node.ref_type === "NATURAL";
    this.seesEveryColumn ||= SEEING_EVERY_COLUMN.includes(type as string) || node.column_name_alias !== undefined;
    if (type === "BASE_TABLE") this.tableOf(node, context);
    else if (type === "SHOW_REF") this.outsider ??= { name: "DESCRIBE, SHOW or SUMMARIZE" };
    else if (type === "TABLE_FUNCTION") {
      const name = node.function?.function_name ?? "";
      if (!GENERATORS.includes(folded(name))) this.outsider ??= { name, offset: this.offsetOf(node) };
    } else if (type === "COLUMN_REF" && !this.aliasUses.has(node)) {
      for (const name of path) this.mentioned.add(folded(name));
      const { scopes } = context;
      this.columns.push({ path, offset: this.offsetOf(node), scopes, namesResult: this.resultItems.has(node) });
    }
  }

  /** A node that DuckDB made up has a place far beyond the text, and gets the text's end. */
  private offsetOf(node: SqlNode): number {
    return offsetOfByte(this.text, node.query_location);
  }
}
