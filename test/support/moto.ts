import { join } from "node:path";
import { freePort, installed, LOOPBACK, startServer, temporaryFolder } from "#embedded";

const MOTO = {
  title: "moto, an S3 server",
  name: "moto",
  version: "5.2.7",
  companions: ["moto[s3]", "flask", "flask-cors"],
};

/** S3 tests `If-None-Match` and writes in one step. moto takes two, so that without the lock two writers may both win. */
const SERVER = `
import threading
from moto.s3.responses import S3Response
from moto.server import main

lock, put_object = threading.Lock(), S3Response.put_object
def put_atomically(response):
    with lock:
        return put_object(response)
S3Response.put_object = put_atomically
main()
`;

export const BUCKET = "cuadre-test";

/** They are known before the server is started, since the engines take them when they start. */
export async function s3Settings() {
  const endpoint = `http://${LOOPBACK}:${await freePort()}`;
  return { endpoint, region: "us-east-1", accessKeyId: "test", secretAccessKey: "s3-secret" };
}

export async function startMoto(host) {
  const python = join(await installed(MOTO, host), "bin", "python");
  const url = host.s3.endpoint;
  const port = Number(new URL(url).port);
  const command = [python, "-c", SERVER, "-H", LOOPBACK, "-p", String(port)];
  const server = await startServer({ name: "moto", url, port }, command, {
    folder: temporaryFolder(),
    logFile: join(host.logs, "moto.log"),
  });
  await fetch(`${url}/${BUCKET}`, { method: "PUT" });
  return server;
}
