import { printed, type RunOptions, run } from "../support/run.js";

export const FILES = {
  "boats.csv": "id,name,port,tons\n1,Petrel,10,420\n2,Skua,10,180\n3,Tern,20,95\n4,Auk,30,\n",
  "ports.csv": "id,name\n10,Bergen\n20,Cork\n",
};

export const BINDINGS = `@bind("boats","csv useHeaders=true",".","boats.csv"). @bind("ports","csv useHeaders=true",".","ports.csv").`;

const program = (query: string, setup: string) => `${setup}\nr() <- ${query}.\n@output("r").`;

/** The rows of a query, without the predicate's name. The query starts on line 2. */
export async function rowsOf(query: string, setup = BINDINGS, options?: RunOptions): Promise<string[]> {
  const lines = await printed(program(query, setup), { files: FILES, ...options });
  return lines.map((line) => line.slice("r(".length, -").".length));
}

export function runQuery(query: string, setup = BINDINGS, options?: RunOptions) {
  return run(program(query, setup), { files: FILES, ...options });
}
