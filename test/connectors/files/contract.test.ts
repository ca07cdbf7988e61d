import { connectorContract, type Subject } from "../contract.js";

function file(kind: string, ending: string, typed: boolean): Subject {
  return { typed, bind: (name, options) => [`${kind} ${options}`, "out", name + ending] };
}

connectorContract("csv", file("csv", ".csv", false));
connectorContract("csv with a header, gzipped", file("csv useHeaders=true", ".csv.gz", false));
connectorContract("csv in a European style", file("csv delimiter=';' decimal=',' encoding=utf-16", ".csv", false));
connectorContract("tsv", file("tsv", ".tsv", false));
connectorContract("json", file("json", ".json", false));
connectorContract("jsonl", file("jsonl", ".jsonl", false));
connectorContract("parquet", file("parquet", ".parquet", true));
connectorContract("excel", file("excel useHeaders=true", ".xlsx", false));
