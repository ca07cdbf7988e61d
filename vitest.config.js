import { defineConfig } from "vitest/config";

/** These replace a module, so each gets a process of its own. In a shared one the real module may be loaded already. */
const MOCKING = [
  "test/together/pairs.test.ts",
  "test/connectors/databases/sqlite.test.ts",
  "test/connectors/files/csv-threads.test.ts",
];

const common = { testTimeout: 120_000, hookTimeout: 120_000, setupFiles: ["test/support/platform.ts"] };

export default defineConfig({
  test: {
    // The default leaves a core idle, which on two cores doubles the time.
    maxWorkers: "100%",
    projects: [
      { test: { ...common, name: "mocking", include: MOCKING } },
      {
        test: {
          ...common,
          name: "shared",
          include: ["test/**/*.test.ts"],
          exclude: ["test/servers/**", ...MOCKING],
          // To load and warm up src/ again for each file would take longer than most files' tests.
          isolate: false,
        },
      },
    ],
  },
});
