import { type MessagePort, parentPort } from "node:worker_threads";
import { type NumberingWork, numberCells } from "../connectors/reading/cell-numbering.js";
import { setPlatform } from "../core/platform.js";
import { help } from "../exec/threads/helper.js";
import type { Task } from "../exec/threads/helper-pool.js";
import type { Job } from "../exec/threads/job.js";
import { helpBreakTies, type TieWork } from "../output/shared-ties.js";
import { NODE_PLATFORM } from "../system/node-platform.js";

setPlatform(NODE_PLATFORM);

const port = parentPort as MessagePort;

port.on("message", (task: Task<"shards", Job> | Task<"cells", NumberingWork> | Task<"ties", TieWork>) => {
  if (task.kind === "shards") help(task.work, port);
  else if (task.kind === "cells") numberCells(task.work, task.helper);
  else helpBreakTies(task.work);
});
