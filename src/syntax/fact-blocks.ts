import type { SourceFile } from "../core/source.js";
import type { Value } from "../core/value.js";
import type { FactBlock, OpenBlock } from "./ast.js";

/** A fact that has just been read: the first `arity` of `values`, and the offset after its full stop. */
interface ReadFact {
  readonly values: readonly Value[];
  readonly arity: number;
  readonly end: number;
}

/** Gathers the plain facts of one file, into a block for each predicate and arity. */
export class FactBlocks {
  private readonly blocks: Map<string, OpenBlock[]> = new Map();
  private last: OpenBlock | undefined;

  constructor(
    private readonly file: SourceFile,
    private readonly onNewBlock: (block: FactBlock) => void,
  ) {}

  add(predicate: string, start: number, { values, arity, end }: ReadFact): void {
    if (this.last?.predicate !== predicate || this.last.arity !== arity)
      this.last = this.blocks.get(predicate)?.[arity] ?? this.open(predicate, arity, start, end);
    for (let column = 0; column < arity; column++) this.last.values.push(values[column]);
    this.last.offsets.push(start);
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
