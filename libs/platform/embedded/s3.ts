// How each embedded engine is told of S3.
import type { S3Settings } from "#storage";

const HADOOP_AWS = "org.apache.hadoop:hadoop-aws:3.5.0";
const AWS_SDK_VERSION = "2.59.7";
/** Hadoop asks for the whole SDK, of over 600 MB. It uses these parts. */
const AWS_SDK_PARTS = ["s3", "s3-transfer-manager", "sts", "kms", "apache-client"];

export const S3_JARS = [
  HADOOP_AWS,
  ...AWS_SDK_PARTS.map((part) => `software.amazon.awssdk:${part}:${AWS_SDK_VERSION}`),
];

/** Keys go in the environment, since any user of the machine can read a command line. */
export function s3Environment({ endpoint, region, accessKeyId, secretAccessKey }: S3Settings = {}): NodeJS.ProcessEnv {
  return {
    ...(region && { AWS_REGION: region }),
    ...(endpoint && { AWS_ENDPOINT: endpoint, AWS_ENDPOINT_URL: endpoint, AWS_ENDPOINT_URL_S3: endpoint }),
    ...(endpoint?.startsWith("http:") && { AWS_ALLOW_HTTP: "true" }),
    ...(accessKeyId && { AWS_ACCESS_KEY_ID: accessKeyId, AWS_SECRET_ACCESS_KEY: secretAccessKey }),
    ...(accessKeyId && { AWS_SESSION_TOKEN: undefined }),
  };
}

export function sparkS3Settings({ endpoint, region }: S3Settings): Record<string, string> {
  const s3a = {
    "aws.credentials.provider": "software.amazon.awssdk.auth.credentials.DefaultCredentialsProvider",
    "input.stream.type": "classic",
    ...(region && { "endpoint.region": region }),
    ...(endpoint && { endpoint, "path.style.access": "true" }),
  };
  return {
    "spark.jars.excludes": "software.amazon.awssdk:bundle,software.amazon.awssdk:netty-nio-client",
    "spark.hadoop.fs.s3.impl": "org.apache.hadoop.fs.s3a.S3AFileSystem",
    ...Object.fromEntries(Object.entries(s3a).map(([name, value]) => [`spark.hadoop.fs.s3a.${name}`, value])),
  };
}
