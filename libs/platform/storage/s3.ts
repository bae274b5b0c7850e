import type * as Sdk from "@aws-sdk/client-s3";
import { loadOptional, messageOf, Outage, Refusal } from "#contract";

/** What is left out is found as the AWS tools find it: in `AWS_*` variables, a profile, or the machine's role. */
export interface S3Settings {
  endpoint?: string;
  region?: string;
  accessKeyId?: string;
  secretAccessKey?: string;
}

export interface S3 {
  sdk: typeof Sdk;
  client: Sdk.S3Client;
}

const TIMEOUTS = { connectionTimeout: 10_000, socketTimeout: 120_000 };

export async function connectS3({ endpoint, region, accessKeyId, secretAccessKey }: S3Settings): Promise<S3> {
  // The notice would land among the JSON logs. package.json pins a version that supports our Node.
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= "true";
  const sdk = await loadOptional("@aws-sdk/client-s3", () => import("@aws-sdk/client-s3"));
  const client = new sdk.S3Client({
    endpoint,
    forcePathStyle: endpoint !== undefined,
    region,
    followRegionRedirects: true,
    credentials: accessKeyId && secretAccessKey ? { accessKeyId, secretAccessKey } : undefined,
    maxAttempts: 5,
    requestHandler: TIMEOUTS,
    // Many S3-compatible servers refuse the checksums that the SDK otherwise adds.
    requestChecksumCalculation: "WHEN_REQUIRED",
    responseChecksumValidation: "WHEN_REQUIRED",
  });
  return { sdk, client };
}

export function statusOf(error: unknown): number | undefined {
  return (error as Partial<Sdk.S3ServiceException> | undefined)?.$metadata?.httpStatusCode;
}

/** An error that tells the user what to mend, and the queue whether to try again. */
export function explained(error: unknown, location: string): Error {
  const status = statusOf(error);
  const problem = `Cannot use ${location.replace(/\/_delta_log$/, "")}: ${messageOf(error).replace(/\.$/, "")}.`;
  if (status === 404) return new Refusal("invalid_request", `${problem} Check the bucket and the path.`);
  if ((status !== undefined && status < 500) || (error as Error).name === "CredentialsProviderError") {
    return new Refusal("unavailable", `${problem} Check the s3 settings, and that their key is allowed there.`);
  }
  return new Outage(`${problem} Check that S3 can be reached, and s3.endpoint.`);
}
