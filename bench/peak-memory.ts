// Loaded into the measured command, to leave its peak resident memory, in KiB, in a file.
import { writeFileSync } from "node:fs";

process.on("exit", () => writeFileSync(String(process.env.PEAK_MEMORY_FILE), String(process.resourceUsage().maxRSS)));
