import { once } from "node:events";
import { createServer } from "node:http";
import { expect, onTestFinished, test } from "vitest";
import { Storage } from "./index.ts";

// moto cannot refuse one key of a request, so this server gives S3's answer for it.
test("a key that S3 does not delete is an error", async () => {
  const refused = "<DeleteResult><Error><Key>lake/a</Key><Code>AccessDenied</Code></Error></DeleteResult>";
  const server = createServer(({ method }, response) =>
    response.end(method === "POST" ? refused : "<ListBucketResult></ListBucketResult>"),
  );
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close());
  const endpoint = `http://127.0.0.1:${server.address().port}`;
  const storage = new Storage({ endpoint, region: "us-east-1", accessKeyId: "test", secretAccessKey: "test" });
  await expect(storage.at("s3://bucket/lake/a").remove()).rejects.toThrow(
    "Cannot delete s3://bucket/lake/a (AccessDenied)",
  );
});
