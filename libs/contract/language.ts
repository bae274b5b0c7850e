import { z } from "zod";
import { LANGUAGES } from "#wording";

export type { Language, Say } from "#wording";

export const language = z.enum(LANGUAGES, "give en or es");
