import { platform } from "./platform.js";

/** Milliseconds on a steady clock. */
export function now(): number {
  return platform().now();
}
