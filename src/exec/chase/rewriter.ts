import { holdsNull, isComposite, isNull, listOf, setOf, type Value } from "../../core/value.js";
import { FIRST_INTERNED, FIRST_NULL, isNullId } from "../../store/ids.js";
import type { StoredRelation } from "../../store/internal/stored-relation.js";
import { EMPTY, grown } from "../../store/memory.js";
import { TupleTable } from "../../store/tuple-table.js";
import { clash } from "../faults.js";
import type { Nulls, SkolemTable } from "./nulls.js";

interface Holder {
  readonly relation: StoredRelation;
  /** Set when the relation holds a Skolem table's arguments. */
  readonly table?: SkolemTable;
  scanned: number;
}

/** Replaces merged nulls in the facts that hold them, and touches no other fact. */
export class Rewriter {
  private readonly holders: Holder[];
  private knownTables: number = 0;
  /** Linked lists of (holder, row, next + 1), one for each null. */
  private readonly occurrences: TupleTable = new TupleTable(3);
  /** By label, the first occurrence plus one. */
  private heads: Int32Array = EMPTY;

  constructor(
    relations: readonly StoredRelation[],
    private readonly nulls: Nulls,
  ) {
    this.holders = relations.map((relation) => ({ relation, scanned: 0 }));
  }

  /** Retires each row that holds a merged null and adds its new form. Gives the relations that it changed. */
  rewrite(): Set<StoredRelation> {
    const changed = new Set<StoredRelation>();
    const { justMerged } = this.nulls;
    while (justMerged.length > 0) {
      this.scanNewRows();
      for (const merged of justMerged.splice(0)) {
        for (let next = this.heads[merged - FIRST_NULL]; next !== 0; next = this.occurrences.data[3 * next - 1]) {
          const holder = this.holders[this.occurrences.data[3 * next - 3]];
          const row = this.occurrences.data[3 * next - 2];
          if (holder.relation.isRetired(row)) continue;
          this.rewriteRow(holder, row);
          changed.add(holder.relation);
        }
      }
    }
    return changed;
  }

  private scanNewRows(): void {
    const { dictionary, tables } = this.nulls;
    if (tables.size > this.knownTables) {
      for (const table of [...tables.values()].slice(this.knownTables)) {
        this.holders.push({ relation: table.args, table, scanned: 0 });
      }
      this.knownTables = tables.size;
    }
    if (this.heads.length < dictionary.nullCount) this.heads = grown(this.heads, dictionary.nullCount);
    this.holders.forEach((holder, index) => {
      const { data, arity, count } = holder.relation;
      for (let row = holder.scanned; row < count; row++) {
        for (let at = row * arity; at < (row + 1) * arity; at++) {
          const id = data[at];
          if (isNullId(id)) this.note(id - FIRST_NULL, index, row);
          else if (dictionary.hasNestedNulls && id >= FIRST_INTERNED)
            this.noteInside(dictionary.decode(id), index, row);
        }
      }
      holder.scanned = count;
    });
  }

  private note(label: number, holder: number, row: number): void {
    const { key } = this.occurrences;
    key[0] = holder;
    key[1] = row;
    key[2] = this.heads[label];
    this.occurrences.append();
    this.heads[label] = this.occurrences.count;
  }

  private noteInside(value: Value, holder: number, row: number): void {
    if (isNull(value)) this.note(value.label, holder, row);
    else if (isComposite(value)) for (const item of value.items) this.noteInside(item, holder, row);
  }

  private rewriteRow({ relation, table }: Holder, row: number): void {
    const { dictionary } = this.nulls;
    relation.retire(row);
    relation.loadKey(relation, row);
    const { key } = relation;
    for (let column = 0; column < key.length; column++) {
      const nested = dictionary.hasNestedNulls && key[column] >= FIRST_INTERNED;
      key[column] = nested
        ? dictionary.encode(this.resolved(dictionary.decode(key[column])))
        : this.nulls.resolve(key[column]);
    }
    if (table) this.moveEntry(table, row);
    else relation.insertKey();
  }

  /** Arguments that have become equal must give equal results. */
  private moveEntry(table: SkolemTable, row: number): void {
    const { args } = table;
    const first = table.firsts[row];
    if (table.compute && !args.key.some(isNullId)) {
      this.equate(first, table.compute(args.key));
      return;
    }
    const known = args.count;
    const moved = args.intern();
    if (moved === known) table.setFirst(moved, first);
    else for (let at = 0; at < table.width; at++) this.equate(first + at, table.firsts[moved] + at);
  }

  private equate(left: number, right: number): void {
    const { nulls } = this;
    if (nulls.equate(left, right)) return;
    const [a, b] = [left, right].map((id) => nulls.dictionary.decode(nulls.resolve(id)));
    throw clash([a, b]);
  }

  private resolved(value: Value): Value {
    if (isNull(value)) return this.nulls.dictionary.decode(this.nulls.resolve(FIRST_NULL + value.label));
    if (!isComposite(value) || !holdsNull(value)) return value;
    const items = value.items.map((item) => this.resolved(item));
    if (value.kind === "struct") return { ...value, items };
    return value.kind === "set" ? setOf(items) : listOf(items);
  }
}
