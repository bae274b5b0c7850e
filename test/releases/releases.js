import { join } from "node:path";

/** Every released commit, oldest first. `npm run release -- COMMIT` makes its folder. */
export const RELEASES = ["7439035"];

/** `home.tar.gz` has a lake, its configuration and what the release answered of it; `surface.txt` what it promised. */
export const fileOf = (release, name) => join(import.meta.dirname, release, name);
