import { document, type NamedText, VadalogError } from "../../index.js";
import { writeStdout } from "../streams.js";
import { forEachSource } from "./each-source.js";

export type DocFormat = NonNullable<Parameters<typeof document>[1]>;

/** A file that cannot be read does not hide the mistakes in the others. */
export async function documentFiles(paths: readonly string[], format: DocFormat): Promise<void> {
  const sources: NamedText[] = [];
  const failures: VadalogError[] = [];
  const note = (cause: unknown): void => {
    if (!(cause instanceof VadalogError)) throw cause;
    failures.push(cause);
  };
  await forEachSource(paths, async ({ path, text }) => void sources.push({ name: path, text })).catch(note);
  const text = await document(sources, format).catch(note);
  const diagnostics = failures.flatMap((failure) => failure.diagnostics);
  if (failures.length > 0) throw new VadalogError(failures[0].exitCode, diagnostics);
  await writeStdout(text ?? "");
}
