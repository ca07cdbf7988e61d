import type { Kind } from "../connector.js";

export const FILE_KINDS: readonly Kind[] = [];
