// The settings of outside systems. They hold secrets, so no request names more than a connection.
import { z } from "zod";
import { bookName, closedObject } from "#contract";

const text = z.union([z.string().min(1), z.number()], "give a text").transform(String);
const webAddress = z.url({ protocol: /^https?$/, error: "give a URL such as https://host" });

export const s3Schema = closedObject("s3 setting", {
  endpoint: webAddress.optional(),
  region: text.optional(),
  accessKeyId: text.optional(),
  secretAccessKey: text.optional(),
});

const postgres = closedObject("connection setting", {
  type: z.literal("postgres"),
  url: z
    .string()
    .refine(
      (url) => /^postgres(ql)?:\/\//.test(url) && URL.canParse(url),
      "give a URL such as postgres://user@host:5432/database",
    ),
  password: text.optional(),
});

const oracle = closedObject("connection setting", {
  type: z.literal("oracle"),
  connectString: text,
  user: text,
  password: text,
});

const sqlserver = closedObject("connection setting", {
  type: z.literal("sqlserver"),
  host: text,
  port: z.coerce.number().int().default(1433),
  database: text,
  user: text,
  password: text,
  trustServerCertificate: z.union([z.boolean(), z.stringbool()]).default(false),
});

const sharepoint = closedObject("connection setting", {
  type: z.literal("sharepoint"),
  tenant: text,
  clientId: text,
  clientSecret: text,
  drive: text,
  graphUrl: webAddress.default("https://graph.microsoft.com"),
  loginUrl: webAddress.default("https://login.microsoftonline.com"),
});

export const connectionName = z.string().regex(/^[a-z0-9_-]{1,64}$/, "use up to 64 of a-z, 0-9, - and _");
export const connectionSchema = z.discriminatedUnion("type", [postgres, oracle, sqlserver, sharepoint], {
  error: "give the type postgres, oracle, sqlserver or sharepoint",
});

const books = z.array(bookName).min(1).optional();

export const loadSchema = closedObject("load setting", {
  type: z.string(),
  table: z.string(),
  to: z.string().regex(/^db:\/\/[^/]+\/./, "give db://<connection>/<table>"),
  books,
});

export const webhookSchema = closedObject("webhook setting", {
  url: webAddress,
  secret: z
    .string()
    .regex(
      /^(whsec_[A-Za-z\d+/]{20,}=*|(?!whsec_).{16,})$/,
      "give 16 characters or more, as from `echo whsec_$(openssl rand -base64 32)`",
    ),
  books,
});

export type SharePointConnection = z.output<typeof sharepoint>;
export type DatabaseConnection = z.output<typeof postgres | typeof oracle | typeof sqlserver>;
