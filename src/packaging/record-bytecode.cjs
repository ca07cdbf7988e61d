// Preloaded into every thread of the build's warm-up run. When a thread's work is done, it saves the bytecode of the
// functions that have run: that loads quicker than the bytecode of all of them.
const { writeFileSync } = require("node:fs");
const { resolve } = require("node:path");
const { isMainThread, parentPort } = require("node:worker_threads");
const cachePath = require("./cache-path.cjs");

function save(name) {
  const base = resolve(__dirname, "../../dist", name);
  writeFileSync(cachePath(base), require(`${base}.cjs`).createCachedData());
}

if (isMainThread) process.on("exit", () => save("cli"));
else {
  const post = parentPort.postMessage.bind(parentPort);
  parentPort.postMessage = (message) => {
    if (message.type === "done") save("worker");
    post(message);
  };
}
