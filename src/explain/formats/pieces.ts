/** Builds one text after another from short pieces. Unlike `+=`, it allocates little but the result. */
export class Pieces {
  private readonly pieces: string[] = [];
  private count: number = 0;

  add(piece: string): this {
    this.pieces[this.count++] = piece;
    return this;
  }

  /** The text of the pieces added since the last call. */
  take(): string {
    const { count } = this;
    this.count = 0;
    return this.pieces.slice(0, count).join("");
  }
}
