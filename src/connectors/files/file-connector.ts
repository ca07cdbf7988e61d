import { existsSync } from "node:fs";
import { copyFile } from "node:fs/promises";
import { realPath } from "../../system/paths.js";
import type { Connector, ConnectorContext, StagedWrite, Target } from "../connector.js";
import { fileFailure } from "../file-errors.js";
import { optionOf } from "../options.js";
import { isStream, stageFile } from "../replace-file.js";
import { explained, stageAll } from "../staged.js";
import { webAddressOf } from "../web/address.js";
import { writtenName } from "./check.js";
import { alreadyThere } from "./existing.js";
import type { FileFormat } from "./format.js";
import { sourceFiles, targetPath } from "./locate.js";
import { withPartitions } from "./partitions.js";

export function fileConnector(format: FileFormat, extensions: readonly string[]): Connector {
  return {
    async read(location, sink, context) {
      let label = writtenName(location);
      try {
        const address = webAddressOf(location);
        const files =
          address === undefined
            ? sourceFiles(location, extensions, context)
            : (await import("../web/pages.js")).download(address, location, context);
        for await (const file of files) {
          label = file.label;
          await format.read(file, location, withPartitions(sink, file.partitions), context);
        }
      } catch (cause) {
        throw fileFailure(cause, "read", label, location.span);
      }
    },

    async prepare(targets, context) {
      const files = new Map<string, Target[]>();
      const streams: Target[][] = [];
      for (const target of targets) {
        const path = targetPath(target.location, context);
        if (await isStream(path)) streams.push([target]);
        else files.set(realPath(path), [...(files.get(realPath(path)) ?? []), target]);
      }
      // A stream may block or fail, and a rename hardly can, so the files keep their old content until then.
      return stageAll([...streams, ...files.values()].map((group) => () => stage(format, group, context)));
    },
  };
}

async function stage(format: FileFormat, targets: readonly Target[], context: ConnectorContext): Promise<StagedWrite> {
  const [{ location, saveMode, draft }] = targets;
  const file = { path: targetPath(location, context), label: writtenName(location) };
  const explain = (cause: unknown): never => {
    throw fileFailure(cause, "write", file.label, location.span);
  };
  const exists = !(await isStream(file.path)) && existsSync(file.path);
  if (exists && saveMode === "error" && optionOf(location, "sheet") === undefined) {
    throw alreadyThere(file.label, targets[0]);
  }
  const content =
    draft === undefined
      ? await format.write(file, targets, exists, context).catch(explain)
      : (path: string): Promise<void> => copyFile(draft, path);
  return explained(stageFile(file.path, content, context), file.label, location.span);
}
