// Runs before every test file, as the first lines of a worker thread do.
import { setPlatform } from "../../src/core/platform.js";
import { NODE_PLATFORM } from "../../src/system/node-platform.js";

setPlatform(NODE_PLATFORM);
