export { temporaryFolder } from "./child.ts";
export { sparkHome, startSail, startSpark } from "./engines.ts";
export { LOCK_POLL_MS, tryFileLock } from "./file-lock.ts";
export { installed, isInstalled, type PythonPackage, REDIS, SAIL, SPARK } from "./packages.ts";
export { startRedis } from "./redis.ts";
export { freePort, type Host, LOOPBACK, type Server, startServer } from "./server.ts";
export { findJava, findPython, findRedis } from "./tools.ts";
