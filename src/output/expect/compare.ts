import { counted, grouped } from "../../core/counts.js";
import { formatFact, type NullNamer } from "../../core/literal.js";
import { TextMap } from "../../core/text-map.js";
import { holdsNull } from "../../core/value.js";
import type { Dictionary } from "../../store/dictionary.js";
import { TupleTable } from "../../store/tuple-table.js";
import { NullNames } from "../null-names.js";
import { rowHoldsNull, valuesOfRow } from "../row-values.js";
import type { Table } from "../table.js";
import type { ExpectedFacts } from "./expected.js";
import { compareUpToRenaming, type Fact } from "./null-facts.js";
import { comparedTables, formatComparedFact } from "./timed-facts.js";

export interface Difference {
  /** Such as `2 facts missing, 1 extra`. */
  readonly summary: string;
  readonly lines: readonly string[];
}

/** The most facts that are listed as missing, and as extra. */
const MAX_LISTED = 50;

/** Counts facts, and keeps the text of the first few. */
class Listing {
  count: number = 0;
  private readonly texts: string[] = [];

  constructor(
    private readonly label: string,
    private readonly nameNull: NullNamer,
  ) {}

  add(fact: () => Fact): void {
    if (this.count++ >= MAX_LISTED) return;
    this.texts.push(`${this.label}${formatComparedFact(fact(), this.nameNull)}.`);
  }

  lines(): string[] {
    const unlisted = this.count - this.texts.length;
    return unlisted === 0 ? this.texts : [...this.texts, `${this.label}… and ${grouped(unlisted)} more`];
  }
}

/** How the output differs from the expected facts, ignoring their order and the names of nulls. */
export function compareFacts(
  tables: readonly Table[],
  expected: ExpectedFacts,
  dictionary: Dictionary,
): Difference | undefined {
  const nulls = new NullNames();
  const missing = new Listing("missing: ", (label) => expected.nullNames[label]);
  const extra = new Listing("extra:   ", nulls.nameOf);
  const { ground, withNulls } = encodeExpected(expected, dictionary);
  const outputWithNulls: Fact[] = [];

  const found = new Map([...ground.values()].map(({ rows }) => [rows, new Uint8Array(rows.count)]));
  for (const { name: predicate, rows } of tables.flatMap((table) => comparedTables(table, dictionary))) {
    const wanted = ground.get(signatureOf(predicate, rows.arity))?.rows ?? new TupleTable(rows.arity);
    const isFound = found.get(wanted) ?? new Uint8Array(0);
    let row = 0;
    const fact = (): Fact => ({ predicate, values: valuesOfRow(rows, row, dictionary) });
    for (; row < rows.count; row++) {
      wanted.loadKey(rows, row);
      const match = wanted.find();
      if (match >= 0) isFound[match] = 1;
      else if (rowHoldsNull(rows, row, dictionary)) outputWithNulls.push(fact());
      else extra.add(fact);
    }
  }
  for (const { predicate, rows } of ground.values()) {
    found.get(rows)?.forEach((isFound, row) => {
      if (!isFound) missing.add(() => ({ predicate, values: valuesOfRow(rows, row, dictionary) }));
    });
  }

  const { left, right, patternOnly } = compareUpToRenaming(outputWithNulls, withNulls);
  // The nulls get the names that the printed output gives them.
  if (left.length > 0) for (const { predicate, values } of outputWithNulls) formatFact(predicate, values, nulls.nameOf);
  const groundAgrees = missing.count + extra.count === 0;
  for (const fact of left) extra.add(() => fact);
  for (const fact of right) missing.add(() => fact);
  if (missing.count + extra.count === 0) return undefined;
  const summary =
    patternOnly && groundAgrees
      ? "the facts differ in which of their nulls are equal"
      : `${counted(missing.count, "fact")} missing, ${grouped(extra.count)} extra`;
  return { summary, lines: [...missing.lines(), ...extra.lines()] };
}

interface EncodedExpectation {
  /** The facts without nulls, by the signature of their predicate. */
  readonly ground: ReadonlyMap<string, { readonly predicate: string; readonly rows: TupleTable }>;
  readonly withNulls: readonly Fact[];
}

function encodeExpected({ groups }: ExpectedFacts, dictionary: Dictionary): EncodedExpectation {
  const ground = new Map<string, { predicate: string; rows: TupleTable }>();
  const withNulls = new TextMap<Fact>();
  for (const { predicate, arity, count, values: all } of groups) {
    const signature = signatureOf(predicate, arity);
    const rows = ground.get(signature)?.rows ?? new TupleTable(arity);
    ground.set(signature, { predicate, rows });
    for (let fact = 0; fact < count; fact++) {
      const values = all.slice(fact * arity, (fact + 1) * arity);
      if (values.some(holdsNull)) withNulls.set(formatFact(predicate, values), { predicate, values });
      else {
        for (let column = 0; column < arity; column++) rows.key[column] = dictionary.encode(values[column]);
        rows.intern();
      }
    }
  }
  return { ground, withNulls: [...withNulls.values()] };
}

function signatureOf(predicate: string, arity: number): string {
  return `${predicate}/${arity}`;
}
