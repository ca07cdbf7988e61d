import { platform } from "../core/platform.js";

/** Loads a package on first use. */
export function lazyModule<Module>(name: string): () => Module {
  let loaded: Module | undefined;
  return () => {
    loaded ??= platform().loadPackage(name) as Module;
    return loaded;
  };
}
