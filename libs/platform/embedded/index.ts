export { temporaryFolder } from "./child.ts";
export { LOCK_POLL_MS, tryFileLock } from "./file-lock.ts";
export { installed, isInstalled, type PythonPackage, REDIS, SAIL, SPARK } from "./packages.ts";
export { redisProgram, startRedis } from "./redis.ts";
export { startSail } from "./sail.ts";
export { freePort, type Host, LOOPBACK, type Server, startServer } from "./server.ts";
export { sparkHome, startSpark } from "./spark.ts";
export { findJava, findPython, findRedis } from "./tools.ts";
