import { createRequire } from "node:module";

/** Loads a module on first use. Functions are synchronous, so `import()` is of no use to them. */
export function lazyModule<Module>(name: string): () => Module {
  let loaded: Module | undefined;
  return () => {
    loaded ??= createRequire(import.meta.url)(name) as Module;
    return loaded;
  };
}
