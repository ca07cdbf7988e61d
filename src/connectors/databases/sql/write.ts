import { warning } from "../../../core/diagnostic.js";
import { TupleTable } from "../../../store/tuple-table.js";
import type { ConnectorContext, Target } from "../../connector.js";
import { tellingValues } from "../../telling-values.js";
import { ambiguousKey, attempt, dataFault, labelOf, tableExists } from "../faults.js";
import { hasNullsAt, warnIfWider, writtenColumns } from "./columns.js";
import type { Dialect, Session, Table } from "./dialect.js";
import { Facts } from "./facts.js";
import { newTypeOf, typeText } from "./new-columns.js";
import { inKeyOrder, overwrites, pooled, type Write } from "./order.js";
import { Overwrite, type Scope } from "./overwrite.js";
import { missingTable } from "./read.js";
import { Stages } from "./stages.js";
import type { WrittenColumn } from "./stored-rows.js";

/** Writes the targets of one database, in its one transaction. */
export class Writer {
  /** The tables that this run made or overwrites. A second predicate adds to them, whatever its `saveMode`. */
  private readonly fresh = new Set<string>();
  private readonly stages: Stages;

  constructor(
    private readonly dialect: Dialect,
    private readonly session: Session,
    private readonly context: ConnectorContext,
  ) {
    this.stages = new Stages(dialect, session);
  }

  async writeAll(targets: readonly Omit<Write, "table">[]): Promise<void> {
    const found: Write[] = [];
    await each(targets, async (write) => found.push({ ...write, table: await this.find(write) }));
    const writes = await attempt("write", targets[0].target.location, () => inKeyOrder(pooled(found)));
    const namesOf = (some: readonly Write[]): Set<string> => new Set(some.flatMap(({ table }) => table?.name ?? []));
    const scope = { written: namesOf(writes), overwritten: namesOf(writes.filter(overwrites)) };
    const replacing = new Map<Write, Overwrite>();
    for (const write of writes.filter(overwrites)) {
      const table = write.table as Table;
      if (!this.fresh.has(table.name)) replacing.set(write, this.overwriteOf(write.target, table, scope));
      this.fresh.add(table.name);
    }
    await each(writes.toReversed(), async (write) => replacing.get(write)?.deleteUnreferenced());
    await each(writes, (write) => replacing.get(write)?.write() ?? this.write(write));
    await each(writes.toReversed(), async (write) => replacing.get(write)?.deleteRest());
  }

  private async find({ target, schema }: Omit<Write, "table">): Promise<Table | undefined> {
    const { location } = target;
    if (target.columns.length === 0) throw dataFault(location, "no-columns", "a table needs at least one column");
    const table = await this.session.findTable(schema, location.inner);
    if (!table?.hasNoTransactions) return table;
    const message = `the ${labelOf(location)} has no transactions, so a failed write would leave it half changed`;
    throw dataFault(location, "no-transactions", message, "give it one that has, with ALTER TABLE … ENGINE=InnoDB");
  }

  private async write(write: Write): Promise<void> {
    const { target } = write;
    const { location, change, saveMode } = target;
    // An earlier target may have made it.
    const table = write.table ?? (await this.find(write));
    if (!table) {
      if (change) throw missingTable(location);
      return this.create(write);
    }
    if (change)
      return change.kind === "update"
        ? this.update(target, table, change.keys)
        : this.delete(target, table, change.keys);
    if (saveMode === "error" && !this.fresh.has(table.name)) throw tableExists(location);
    const facts = this.factsOf(target, table, this.savedColumns(target, table), []);
    if (saveMode === "append" || !(await this.stages.exists(table.name))) return facts.append();
    await this.stages.insertMissing(await facts.stageAbsent(), table.name, facts.columns);
  }

  private async create(write: Write): Promise<void> {
    const { dialect, context } = this;
    const { location, columns, rows, dictionary } = write.target;
    const types = columns.map((_column, position) => newTypeOf(write.target, position));
    const definitions = columns.map(({ name }, at) => `${dialect.quote(name)} ${typeText(dialect, types[at])}`);
    await this.session.createTable(write.schema, write.target, definitions.join(", "));
    const table = (await this.find(write)) as Table;
    for (const [at, { name, codec }] of table.columns.entries()) {
      if (types[at] !== "mixed" || codec.type !== "string" || tellingValues(rows, at, dictionary).next().done) continue;
      const message = `the column ${name} of the ${labelOf(location)} gets values of several types, and holds them as text`;
      context.warn(warning("mixed-column", message, { span: location.span, hint: "type it with @mapping" }));
    }
    this.fresh.add(table.name);
    // The columns were chosen for these values, and the warning above is all that there is to say.
    const target = { ...write.target, columns: columns.map((column) => ({ ...column, isDeclared: true })) };
    await this.factsOf(target, table, this.savedColumns(target, table), []).append();
  }

  private overwriteOf(target: Target, table: Table, scope: Scope): Overwrite {
    const columns = this.savedColumns(target, table);
    const keys = columns.filter(({ name }) => table.primaryKey.some((key) => key.name === name));
    // For a null, the database may make up a key.
    const isKeyed =
      keys.length > 0 &&
      keys.length === table.primaryKey.length &&
      !keys.some(({ position }) => hasNullsAt(target, position));
    const others = columns.filter((column) => !keys.includes(column));
    const facts = isKeyed ? this.factsOf(target, table, keys, others) : this.factsOf(target, table, columns, []);
    return new Overwrite(this.stages, target, table, facts, isKeyed, scope);
  }

  private async update(target: Target, table: Table, keys: readonly number[]): Promise<void> {
    requireDistinctKeys(target, keys);
    const others = [...target.columns.keys()].filter((position) => !keys.includes(position));
    const columns = writtenColumns(target, table, [...keys, ...others], this.context.warn);
    const facts = this.factsOf(target, table, columns.slice(0, keys.length), columns.slice(keys.length));
    for (const stage of await facts.stageUpdates()) await this.stages.update(stage);
  }

  private async delete(target: Target, table: Table, keys: readonly number[]): Promise<void> {
    const facts = this.factsOf(target, table, writtenColumns(target, table, keys, this.context.warn), []);
    await this.session.execute(this.dialect.delete(await facts.stageAsStored(await facts.candidates())));
  }

  private savedColumns(target: Target, table: Table): WrittenColumn[] {
    warnIfWider(target, table, this.context);
    return writtenColumns(target, table, [...target.columns.keys()], this.context.warn);
  }

  private factsOf(
    target: Target,
    table: Table,
    keys: readonly WrittenColumn[],
    others: readonly WrittenColumn[],
  ): Facts {
    return new Facts(this.stages, target, table, keys, others, this.context.warn);
  }
}

/** Runs a step for each write in turn, and reports a failure at its binding. */
async function each<Item extends Pick<Write, "target">>(
  writes: readonly Item[],
  step: (write: Item) => Promise<unknown>,
): Promise<void> {
  for (const write of writes) await attempt("write", write.target.location, () => step(write));
}

/** With two facts for one key, the database would pick either. */
function requireDistinctKeys({ location, rows, dictionary }: Target, keys: readonly number[]): void {
  const seen = new TupleTable(keys.length);
  for (let row = 0; row < rows.count; row++) {
    for (let at = 0; at < keys.length; at++) seen.key[at] = rows.data[row * rows.arity + keys[at]];
    if (seen.intern() === row) continue;
    throw ambiguousKey(
      location,
      [...seen.key].map((id) => dictionary.decode(id)),
    );
  }
}
