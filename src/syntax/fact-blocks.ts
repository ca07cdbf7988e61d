import { MAX_COLUMNS } from "../core/limits.js";
import type { SourceFile } from "../core/source.js";
import type { Value } from "../core/value.js";
import type { FactBlock, OpenBlock } from "./ast.js";
import { IntegerFacts } from "./integer-facts.js";
import type { Scanner } from "./scanner.js";

/** A fact that has just been read: the first `arity` of `values`, and the offset after its full stop. */
interface ReadFact {
  readonly values: readonly Value[];
  readonly arity: number;
  readonly end: number;
}

/** A run of integer facts gets a block of its own from this length on. */
const LONG_RUN = 32;

/** Gathers the plain facts of one file into blocks. Those of one predicate and arity keep their order. */
export class FactBlocks {
  private readonly blocks: Map<string, OpenBlock[]> = new Map();
  private last: OpenBlock | undefined;
  private integers: IntegerFacts | undefined;
  /** Up to here the facts are known to be no long run. */
  private shortUntil: number = 0;

  constructor(
    private readonly file: SourceFile,
    private readonly onNewBlock: (block: FactBlock) => void,
  ) {}

  /** Takes the plain fact at `start`, or the run that it begins, and gives the end. That is `start` if there is none. */
  readFrom(start: number, scanner: Scanner): number {
    const predicate = scanner.plainFactAt(start);
    const { arity, end } = scanner;
    if (!predicate || arity > MAX_COLUMNS) return start;
    if (start >= this.shortUntil && typeof scanner.values[0] === "bigint") {
      this.integers ??= new IntegerFacts(scanner.text);
      this.shortUntil = this.integers.read(start, scanner.lastOpening, arity);
      if (this.integers.count >= LONG_RUN) {
        this.addRun(predicate, start, scanner, this.integers);
        return this.shortUntil;
      }
    }
    this.add(predicate, start, scanner);
    return end;
  }

  add(predicate: string, start: number, { values, arity, end }: ReadFact): void {
    if (this.last?.predicate !== predicate || this.last.arity !== arity)
      this.last = this.blocks.get(predicate)?.[arity] ?? this.open(predicate, arity, start, end);
    for (let column = 0; column < arity; column++) this.last.values.push(values[column]);
    this.last.offsets.push(start);
  }

  private addRun(predicate: string, start: number, { arity, end }: ReadFact, run: IntegerFacts): void {
    const span = { file: this.file, start, end };
    const values = { integers: run.values.slice(0, run.count * arity) };
    this.onNewBlock({ kind: "facts", span, predicate, arity, values, offsets: run.offsets.slice(0, run.count) });
    this.blocks.delete(predicate);
    this.last = undefined;
  }

  private open(predicate: string, arity: number, start: number, end: number): OpenBlock {
    const span = { file: this.file, start, end };
    const block: OpenBlock = { kind: "facts", span, predicate, arity, values: [], offsets: [] };
    const byArity = this.blocks.get(predicate) ?? [];
    byArity[arity] = block;
    this.blocks.set(predicate, byArity);
    this.onNewBlock(block);
    return block;
  }
}

/** The values of a block's facts, one fact after another. */
export function valuesOf({ values }: FactBlock): readonly Value[] {
  return "integers" in values ? Array.from(values.integers, (integer) => BigInt(integer)) : values;
}
