import { fstatSync } from "node:fs";
import { type Palette, PLAIN } from "../output/diagnostics.js";

export async function isTerminal(descriptor: number): Promise<boolean> {
  // Looking at the device first spares a pipeline the loading of the terminal code.
  return fstatSync(descriptor).isCharacterDevice() && (await import("node:tty")).isatty(descriptor);
}

/** Whether colour and a spinner are welcome on this descriptor. */
export async function isLively(descriptor: number): Promise<boolean> {
  return !process.env.NO_COLOR && process.env.TERM !== "dumb" && (await isTerminal(descriptor));
}

export async function paletteFor(descriptor: number): Promise<Palette> {
  return (await isLively(descriptor)) ? new (await import("chalk")).Chalk({ level: 1 }) : PLAIN;
}
