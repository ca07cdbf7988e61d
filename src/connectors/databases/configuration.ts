/** Plain data, so that it crosses threads. */
export interface Configuration {
  /** The settings under each prefix, a kind or a named source, with their names in lower case. `kind` names the kind. */
  readonly sources: ReadonlyMap<string, ReadonlyMap<string, string>>;
}

export function loadConfiguration(_workingDirectory: string, _file?: string): Configuration {
  return { sources: new Map() };
}
