// Which DECIMAL columns of a query's result are read as decimals. The others are integers and doubles, like `1.5`.
import { holdsDecimals } from "../analysis/declarations.js";
import type { Predicate } from "../analysis/program.js";
import { folded } from "../analysis/sql/folded.js";
import type { Layout } from "../analysis/sql/layout.js";
import type { SqlQuery } from "../analysis/sql/query.js";
import { DECIMAL, flattened, mayBe, typeOfValue } from "../core/types.js";

/**
 * Those that the head declares, and those that may be computed from a decimal: all of them if the query sees one, but
 * for a column that names only other columns of its tables. `decimals` has the positions of decimals in each table.
 */
export function exactResults(
  query: SqlQuery,
  { mappings, model }: Predicate,
  layout: Layout,
  decimals: readonly (readonly number[])[],
): (position: number) => boolean {
  const namesOf = (areDecimal: boolean): string[] =>
    layout.tables.flatMap((columns, table) =>
      columns.flatMap(({ position, names }) =>
        decimals[table].includes(position) === areDecimal ? names.map(folded) : [],
      ),
    );
  const [exact, others] = [namesOf(true), namesOf(false)];
  const hasParameter = query.parameters.some((value) => mayBe(flattened(typeOfValue(value)), DECIMAL));
  const isOther = (name: string): boolean => others.includes(name) && !exact.includes(name) && !query.aliases.has(name);
  return (position) => {
    const declared = [mappings.find((one) => one.position === position), model?.columns[position]];
    if (declared.some((column) => column && holdsDecimals(column.type))) return true;
    return (exact.length > 0 || hasParameter) && !query.resultInputs?.[position].every(isOther);
  };
}
