// What pg_catalog says of types, tables and foreign keys.
import type pg from "pg";
import { OTHER } from "../sql/codecs.js";
import type { ForeignKey, SqlColumn, Table } from "../sql/dialect.js";
import { type DerivedType, sqlTypeOf } from "./types.js";

/** An array of rows, or one with another delimiter than the comma, is read as text. */
const DERIVED_TYPES = `
  SELECT t.oid, b.oid AS base, t.typtype <> 'd' AS "isArray", t.typtypmod AS modifier
  FROM pg_catalog.pg_type t
    JOIN pg_catalog.pg_type b ON b.oid = CASE t.typtype WHEN 'd' THEN t.typbasetype ELSE t.typelem END
  WHERE t.typtype = 'd' OR (b.typarray = t.oid AND b.typtype <> 'c' AND b.typdelim = ',')`;

const TABLE = `
  SELECT r.oid, pg_catalog.format('%I.%I', n.nspname, r.relname) AS name, r.relkind AS kind,
    r.relhastriggers OR r.relhasrules OR r.relhassubclass AS "hasHiddenState",
    r.relrowsecurity AS "hasRowSecurity"
  FROM pg_catalog.pg_class r JOIN pg_catalog.pg_namespace n ON n.oid = r.relnamespace
  WHERE r.oid = COALESCE(pg_catalog.to_regclass($1), pg_catalog.to_regclass($2))`;

/** Older servers have no attgenerated. */
const COLUMNS = `
  SELECT a.attname AS name, a.atttypid AS type, a.atttypmod AS modifier, a.attidentity = 'a' AS "isIdentity",
    pg_catalog.to_jsonb(a) ->> 'attgenerated' <> '' AS "isComputed",
    pg_catalog.to_jsonb(c) ->> 'collisdeterministic' = 'false' AS "isLoose",
    a.attnum = ANY (k.conkey) AS "isKey"
  FROM pg_catalog.pg_attribute a
    LEFT JOIN pg_catalog.pg_collation c ON c.oid = a.attcollation
    LEFT JOIN pg_catalog.pg_constraint k ON k.conrelid = a.attrelid AND k.contype = 'p'
  WHERE a.attrelid = $1 AND a.attnum > 0 AND NOT a.attisdropped
  ORDER BY a.attnum`;

const namesOf = (table: string, numbers: string): string => `ARRAY(
  SELECT a.attname::text FROM pg_catalog.unnest(${numbers}) WITH ORDINALITY AS u(number, place)
    JOIN pg_catalog.pg_attribute a ON a.attrelid = ${table} AND a.attnum = u.number
  ORDER BY u.place)`;

/** A partition has a copy of each key of its table, which is left out. */
const REFERENCES = `
  WITH RECURSIVE under(oid) AS (
    SELECT $1::oid
    UNION
    SELECT d.refobjid FROM under
      JOIN pg_catalog.pg_rewrite w ON w.ev_class = under.oid AND w.ev_type = '1'
      JOIN pg_catalog.pg_depend d ON d.classid = 'pg_catalog.pg_rewrite'::regclass AND d.objid = w.oid
    WHERE d.refclassid = 'pg_catalog.pg_class'::regclass)
  SELECT pg_catalog.format('%I.%I', n.nspname, r.relname) AS "table",
    ${namesOf("k.conrelid", "k.conkey")} AS columns, ${namesOf("k.confrelid", "k.confkey")} AS referenced,
    k.confdeltype NOT IN ('a', 'r') AS "actsOnDelete", k.confupdtype NOT IN ('a', 'r') AS "actsOnUpdate",
    pg_catalog.row_security_active(r.oid) OR NOT pg_catalog.has_table_privilege(r.oid, 'SELECT') AS "isHidden"
  FROM pg_catalog.pg_constraint k
    JOIN pg_catalog.pg_class r ON r.oid = k.conrelid
    JOIN pg_catalog.pg_namespace n ON n.oid = r.relnamespace
  WHERE k.contype = 'f' AND k.confrelid IN (SELECT oid FROM under) AND NOT (r.relispartition AND NOT k.conislocal)
  ORDER BY 1`;

/** Where a row lies. It stays there until it is changed. */
const ROW_ADDRESS: readonly SqlColumn[] = ["tableoid", "ctid"].map((name) => ({ name, codec: OTHER }));

export class Catalog {
  private readonly derivedTypes = new Map<number, DerivedType>();

  constructor(private readonly client: pg.Client) {}

  async loadTypes(): Promise<void> {
    for (const type of (await this.client.query(DERIVED_TYPES)).rows) this.derivedTypes.set(type.oid, type);
  }

  column(name: string, type: number, modifier: number): SqlColumn {
    return { name, ...sqlTypeOf(type, modifier, this.derivedTypes) };
  }

  /** The first of the two qualified names that exists. */
  async table(spellings: readonly string[]): Promise<Table | undefined> {
    const { client } = this;
    const [found] = (await client.query(TABLE, [...spellings])).rows;
    if (!found) return undefined;
    const { rows } = await client.query(COLUMNS, [found.oid]);
    const columns = rows.map(
      (row): SqlColumn => ({
        ...this.column(row.name, row.type, row.modifier),
        ...(row.isLoose && { comparedAsText: true }),
        generated: row.isComputed ? "computed" : row.isIdentity ? "identity" : undefined,
      }),
    );
    const primaryKey = columns.filter((_column, at) => rows[at].isKey);
    const isStored = found.kind === "r" || found.kind === "p";
    return {
      name: found.name,
      columns,
      primaryKey,
      rowId: primaryKey.length === 0 && isStored ? ROW_ADDRESS : primaryKey,
      isView: found.kind === "v",
      hasHiddenState: found.hasHiddenState,
      needsInsert: found.kind === "v" || found.hasRowSecurity,
      references: async () => (await client.query<ForeignKey>(REFERENCES, [found.oid])).rows,
    };
  }
}
