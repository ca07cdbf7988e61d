/** Each format of `--format`, and the ending of the files that `--out` writes in it. */
export const FILE_ENDINGS = {
  facts: ".vada",
  csv: ".csv",
  tsv: ".tsv",
  json: ".json",
  jsonl: ".jsonl",
  records: ".jsonl",
  table: ".txt",
} as const;

export type FormatName = keyof typeof FILE_ENDINGS;
