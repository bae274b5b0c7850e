import { join } from "node:path";
import { freePort, installed, LOOPBACK, startServer, temporaryFolder } from "#runtime";

const MOTO = {
  title: "moto, an S3 server",
  name: "moto",
  version: "5.2.7",
  companions: ["moto[s3]", "flask", "flask-cors"],
};

export const BUCKET = "cuadre-test";

export async function startS3(host) {
  const program = join(await installed(MOTO, host), "bin", "moto_server");
  const port = await freePort();
  const url = `http://${LOOPBACK}:${port}`;
  const server = await startServer({ name: "moto", url, port }, [program, "-H", LOOPBACK, "-p", String(port)], {
    folder: temporaryFolder(),
    logFile: join(host.logs, "moto.log"),
  });
  await fetch(`${url}/${BUCKET}`, { method: "PUT" });
  return {
    ...server,
    settings: { endpoint: url, region: "us-east-1", accessKeyId: "test", secretAccessKey: "s3-secret" },
  };
}
