import { defineConfig } from "vitest/config";

// run.sh starts the servers and then runs vitest with this file, from the project's root.
export default defineConfig({
  test: {
    include: ["test/servers/**/*.test.ts"],
    setupFiles: ["test/support/platform.ts"],
    fileParallelism: false,
    testTimeout: 300_000,
    hookTimeout: 300_000,
  },
});
