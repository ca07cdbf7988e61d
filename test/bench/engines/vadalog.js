import { checkFacts } from "../answers.js";
import { vadalogCommand } from "../measure.js";

function onThreads(name, threads) {
  return {
    name,
    isOurs: true,
    executable: process.execPath,
    prepare: ({ folder, expected }) => ({
      command: vadalogCommand("run", "main.vada", "--threads", String(threads)),
      cwd: folder,
      check: (stdout) => checkFacts(stdout, expected),
    }),
  };
}

/** Every ratio is to this one, which has as many threads as Soufflé is given. */
export const vadalog = onThreads("vadalog", 2);
export const oneThread = onThreads("one-thread", 1);
