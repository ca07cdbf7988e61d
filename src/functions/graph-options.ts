/** How a node was written in an option. Without quotes it may stand for a number, a date or a boolean too. */
export interface NodeText {
  readonly text: string;
  readonly quoted: boolean;
}

/** The options of a graph function under the names that a program gives them. Plain data. */
export interface GraphOptions {
  readonly source?: NodeText;
  readonly target?: NodeText;
  readonly max_depth?: number;
  readonly visited?: boolean;
  readonly self_loops?: boolean;
  readonly all_paths?: boolean;
  readonly component_id?: boolean;
  readonly sort_component?: boolean;
  readonly type?: "in" | "out" | "total";
  readonly damping?: number;
  readonly tolerance?: number;
}

export type OptionName = keyof GraphOptions;

interface OptionReader<Setting> {
  readonly wanted: string;
  readonly read: (written: NodeText) => Setting | undefined;
}

const NODE: OptionReader<NodeText> = {
  wanted: "a node",
  read: (written) => (written.quoted || written.text !== "" ? written : undefined),
};

const FLAG: OptionReader<boolean> = {
  wanted: "true or false",
  read: ({ text }) => (/^(?:true|#t)$/i.test(text) ? true : /^(?:false|#f)$/i.test(text) ? false : undefined),
};

function numberWhere(wanted: string, isAllowed: (value: number) => boolean): OptionReader<number> {
  return { wanted, read: ({ text }) => (text !== "" && isAllowed(Number(text)) ? Number(text) : undefined) };
}

export const OPTION_READERS: { readonly [Name in OptionName]-?: OptionReader<NonNullable<GraphOptions[Name]>> } = {
  source: NODE,
  target: NODE,
  max_depth: numberWhere("a whole number of at least 0", (depth) => Number.isInteger(depth) && depth >= 0),
  visited: FLAG,
  self_loops: FLAG,
  all_paths: FLAG,
  component_id: FLAG,
  sort_component: FLAG,
  type: {
    wanted: "in, out or total",
    read: ({ text }) => (["in", "out", "total"] as const).find((type) => type === text.toLowerCase()),
  },
  damping: numberWhere("a number of at least 0 and below 1", (damping) => damping >= 0 && damping < 1),
  tolerance: numberWhere("a number above 0", (tolerance) => tolerance > 0 && tolerance < Infinity),
};

export interface WrittenOption {
  readonly name: string;
  /** Absent where there is no `=`. */
  readonly value?: NodeText;
}

/** Splits `a=1, b='x,y'` into its options. A quote inside quotes is doubled. */
export function splitOptions(text: string): WrittenOption[] {
  const option = /([^=,]+)(?:=(?:\s*'((?:[^']|'')*)'\s*(?=,|$)|\s*"((?:[^"]|"")*)"\s*(?=,|$)|([^,]*)))?/g;
  return [...text.matchAll(option)]
    .filter(([whole]) => whole.trim() !== "")
    .map(([, name, single, double, bare]) => {
      const quoted = single?.replaceAll("''", "'") ?? double?.replaceAll('""', '"');
      const value = quoted ?? bare?.trim();
      return {
        name: name.trim().toLowerCase(),
        value: value === undefined ? undefined : { text: value, quoted: quoted !== undefined },
      };
    });
}
