// How users' modules are resolved. Node runs this on a thread of its own.
import type { ResolveHook } from "node:module";

/** Before JSON of a specifier and the URL to resolve it from. */
export const FROM_FOLDER = "cuadre-import:";

export const resolve: ResolveHook = (specifier, context, next) => {
  if (specifier.startsWith(FROM_FOLDER)) {
    const [wanted, parentURL] = JSON.parse(specifier.slice(FROM_FOLDER.length));
    return next(wanted, { ...context, parentURL });
  }
  // `cuadre` is always the one that is running: a module need not install it, and a second copy's columns would not mix.
  return next(specifier, /^cuadre(\/|$)/.test(specifier) ? { ...context, parentURL: import.meta.url } : context);
};
