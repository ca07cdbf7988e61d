import { mkdir, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Connector, Location } from "../connector.js";
import { fileFailure } from "../file-errors.js";
import { byteChunks } from "../files/input.js";
import { temporaryPath } from "../replace-file.js";
import { isWebAddress } from "./address.js";

/** Lets the connector of a database that is one file read it from the web too. `fileOf` gives its name as written. */
export function withDownloads(connector: Connector, fileOf: (location: Location) => string): Connector {
  return {
    ...connector,
    async read(location, sink, context, demands) {
      const address = fileOf(location);
      if (!isWebAddress(address)) return connector.read(location, sink, context, demands);
      // A database may put further files beside its own.
      const folder = temporaryPath(tmpdir(), "vadalog");
      const path = join(folder, "download.db");
      context.temporaryFile?.(folder);
      try {
        for await (const file of (await import("./pages.js")).download(address, location, context)) {
          const saved = mkdir(folder, { mode: 0o700 }).then(() => writeFile(path, byteChunks(file, context)));
          await saved.catch((cause: unknown) => Promise.reject(fileFailure(cause, "read", file.label, location.span)));
        }
        const options = new Map([...location.options, ["database", path]]);
        await connector.read({ ...location, options }, sink, { ...context, sandbox: false }, demands);
      } finally {
        await rm(folder, { recursive: true, force: true });
      }
    },
  };
}
