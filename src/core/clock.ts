/** Milliseconds on a steady clock. `performance.now()` would load nine of Node's modules into each new thread. */
export function now(): number {
  return process.uptime() * 1000;
}
