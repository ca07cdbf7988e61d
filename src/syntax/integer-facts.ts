const [NEW_LINE, RETURN, SPACE, CLOSE, COMMA, FULL_STOP, ZERO] = [..."\n\r ),.0"].map((sign) => sign.charCodeAt(0));
const MAX_DIGITS = 9;

/**
 * Reads a run of facts that open alike and hold only small unsigned integers. Generated programs have such facts by the
 * million, so they go into typed arrays, by a loop that is small enough for V8 to optimise at once.
 */
export class IntegerFacts {
  /** The number of facts in the run last read, which fill the start of `values` and `offsets`. */
  count: number = 0;
  values: Int32Array = new Int32Array(1024);
  offsets: Int32Array = new Int32Array(1024);

  constructor(private readonly text: string) {}

  /** Reads the facts from `start` on that have this opening, such as `edge(`, and gives the end of the last. */
  read(start: number, opening: string, arity: number): number {
    let end = start;
    for (this.count = 0; ; this.count++) {
      while ((this.count + 1) * arity > this.values.length) this.grow();
      const next = this.readOne(end, opening, arity);
      if (next < 0) return end;
      end = next;
    }
  }

  /** The end of the fact, or -1 if it is of another kind. */
  private readOne(from: number, opening: string, arity: number): number {
    const { text, values } = this;
    const last = text.length - 1;
    let at = from;
    while (at < last && isSpace(text.charCodeAt(at))) at++;
    if (at + opening.length >= last) return -1;
    this.offsets[this.count] = at;
    for (let letter = 0; letter < opening.length; letter++) {
      if (text.charCodeAt(at++) !== opening.charCodeAt(letter)) return -1;
    }
    for (let column = 0; column < arity; column++) {
      while (at < last && text.charCodeAt(at) === SPACE) at++;
      const first = at;
      let value = 0;
      let code = text.charCodeAt(at);
      for (; code >= ZERO && code <= ZERO + 9 && at < last; code = text.charCodeAt(++at)) {
        value = (value * 10 + code - ZERO) | 0;
      }
      if (at === first || at - first > MAX_DIGITS || at++ === last) return -1;
      if (code !== (column + 1 < arity ? COMMA : CLOSE)) return -1;
      values[this.count * arity + column] = value;
    }
    return text.charCodeAt(at) === FULL_STOP ? at + 1 : -1;
  }

  private grow(): void {
    [this.values, this.offsets] = [this.values, this.offsets].map((array) => {
      const larger = new Int32Array(4 * array.length);
      larger.set(array);
      return larger;
    });
  }
}

function isSpace(code: number): boolean {
  return code === SPACE || code === NEW_LINE || code === RETURN;
}
