/** A place where a name is written. The offsets cover the bare name, without `@`, `${` or quotes. */
export interface Mention {
  readonly kind: "predicate" | "variable" | "parameter" | "function" | "annotation" | "include" | "column";
  readonly name: string;
  readonly start: number;
  readonly end: number;
  /** A head, a fact or a `@param` defines the name. A binding or a model only declares it. */
  readonly role?: "definition" | "declaration";
  /** For a variable, where its statement starts. */
  readonly scope?: number;
  /** The predicate of a column, or of a variable that stands alone in braces and so names a column too. */
  readonly columnOf?: string;
}

export function mentionAt(kind: Mention["kind"], name: string, start: number, role?: Mention["role"]): Mention {
  return { kind, name, start, end: start + name.length, role };
}

/** A mention for the first group of each match in `text`, which stands at `offset`. The pattern needs the flag `d`. */
export function mentionsMatching(kind: Mention["kind"], pattern: RegExp, text: string, offset: number): Mention[] {
  return Array.from(text.matchAll(pattern), (match) =>
    mentionAt(kind, match[1], offset + (match.indices?.[1][0] ?? 0)),
  );
}

export function parametersIn(text: string, offset: number): Mention[] {
  return mentionsMatching("parameter", /\$\{(?!\d+\})([\p{L}\d_]+)\}/dgu, text, offset);
}

export function isSameName(a: Mention, b: Mention): boolean {
  if (a.kind === "column") return b.kind === "column" && a.columnOf === b.columnOf && a.name === b.name;
  return a.kind === b.kind && a.name === b.name && a.scope === b.scope;
}
