import { type MessagePort, parentPort } from "node:worker_threads";
import { help } from "./helper.js";
import type { Job } from "./job.js";

const port = parentPort as MessagePort;
port.on("message", (job: Job) => help(job, port));
