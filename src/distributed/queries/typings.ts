import {
  BOOLEAN,
  COLLECTION,
  DATE,
  DECIMAL,
  DOUBLE,
  INTEGER,
  mayBe,
  NUMBER,
  STRING,
  type Type,
} from "../../core/types.js";
import { Unsupported } from "../sql/unsupported.js";

/** For each table of a query, the SQL type of each column that it uses. One that can hold only nulls has none. */
export type Typing = readonly (readonly (string | undefined)[])[];

/** As Spark spells them. */
const SQL_TYPES: readonly (readonly [string, Type])[] = [
  ["BOOLEAN", BOOLEAN],
  ["BIGINT", INTEGER],
  ["DOUBLE", DOUBLE],
  ["DATE", DATE],
  ["TIMESTAMP_NTZ", DATE],
  ["STRING", STRING],
];

/**
 * A query sees a column in the type of the values that it turns out to hold. These typings give each column every such
 * type, beside the narrowest and beside the widest of the others. It throws `Unsupported`.
 */
export function typingsOf(tables: readonly (readonly Type[])[]): Typing[] {
  const choices = tables.map((columns) => columns.map(sqlTypesOf));
  const typings = SQL_TYPES.flatMap(([wanted]) =>
    [0, -1].map((end) => choices.map((columns) => columns.map((own) => (own.includes(wanted) ? wanted : own.at(end))))),
  );
  return [...new Map(typings.map((typing) => [JSON.stringify(typing), typing])).values()];
}

function sqlTypesOf(type: Type): string[] {
  if (mayBe(type, COLLECTION)) throw new Unsupported("a SQL body that reads a list or set");
  // The types of decimal results follow other rules in Spark than in a local run, and lose digits.
  if (mayBe(type, DECIMAL)) throw new Unsupported("a SQL body that reads a decimal");
  const isMixed = [BOOLEAN, NUMBER, DATE, STRING].filter((kinds) => mayBe(type, kinds)).length > 1;
  return SQL_TYPES.flatMap(([name, kind]) => (mayBe(isMixed ? type | STRING : type, kind) ? name : []));
}
