import type * as Crypto from "node:crypto";
import { createRequire } from "node:module";
import type { Platform } from "../core/platform.js";

const load = createRequire(import.meta.url);
let crypto: typeof Crypto | undefined;

export const NODE_PLATFORM: Platform = {
  // `performance.now()` would load nine of Node's modules into each new thread.
  now: () => process.uptime() * 1000,
  residentBytes: () => process.memoryUsage.rss(),
  loadPackage: load,
  digest: (algorithm, text) => {
    crypto ??= load("node:crypto") as typeof Crypto;
    return crypto.createHash(algorithm).update(text).digest("hex");
  },
};
