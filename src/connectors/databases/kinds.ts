import type { Kind } from "../connector.js";

export const DATABASE_KINDS: readonly Kind[] = [];
