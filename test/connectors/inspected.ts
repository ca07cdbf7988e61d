import { type InspectRequest, inspectSources } from "../../src/runtime/inspect.js";

/** What `vadalog inspect` prints, and the messages of its warnings. */
export async function inspected(sources: InspectRequest["sources"], workingDirectory: string) {
  let program = "";
  const warnings: string[] = [];
  await inspectSources(
    { sources, workingDirectory },
    {
      stdout: (chunk) => {
        program += chunk;
      },
      warn: ({ message }) => warnings.push(message),
    },
  );
  return { program, warnings };
}
