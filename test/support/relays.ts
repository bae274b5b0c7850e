// Relays on loopback, in front of the tests' own engines and Redis.
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import http2 from "node:http2";
import net from "node:net";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { folderWith } from "./files.ts";

/** Passes bytes on, until told to cut its connections or to refuse new ones. */
export async function tcpRelay(url) {
  const relay = await openRelay(url);
  onTestFinished(relay.close);
  return relay;
}

/** The same, for several tests. */
export async function openRelay(url) {
  const target = new URL(url);
  const sockets = new Set();
  const relay = {
    isDown: false,
    cut() {
      for (const socket of sockets) socket.destroy();
    },
  };
  const server = net.createServer((client) => {
    if (relay.isDown) return client.destroy();
    const upstream = net.connect(Number(target.port), target.hostname);
    for (const [from, to] of [
      [client, upstream],
      [upstream, client],
    ]) {
      sockets.add(from.setNoDelay());
      from
        .on("error", () => {})
        .on("close", () => sockets.delete(from) && to.destroy())
        .pipe(to);
    }
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const close = () => {
    relay.cut();
    server.close();
  };
  return Object.assign(relay, { close, url: url.replace(/:\d+$/, `:${server.address().port}`) });
}

/** Ends TLS and asks for a bearer token, as a cluster's gateway does. It keeps the headers that it saw. */
export async function tlsGateway(url, token) {
  const folder = folderWith();
  const subject = ["-subj", "/CN=localhost", "-addext", "subjectAltName=DNS:localhost"];
  execFileSync(
    "openssl",
    ["req", "-x509", "-newkey", "rsa:2048", "-nodes", "-keyout", "key", "-out", "cert", ...subject],
    { cwd: folder, stdio: "ignore" },
  );
  const [key, cert] = ["key", "cert"].map((name) => readFileSync(join(folder, name)));

  const upstream = http2.connect(url.replace("sc:", "http:"));
  const seen = [];
  const server = http2.createSecureServer({ key, cert }).on("stream", (stream, headers) => {
    seen.push(headers);
    stream.on("error", () => {});
    if (headers.authorization !== `Bearer ${token}`) {
      return stream.respond(
        { "content-type": "application/grpc", "grpc-status": 16, "grpc-message": "bad token" },
        { endStream: true },
      );
    }
    let trailers = {};
    const call = upstream.request({ ...headers, ":scheme": "http" }).on("error", () => {});
    call.on("trailers", (received) => {
      trailers = received;
    });
    call.on("response", (response) => {
      if (stream.destroyed) return;
      stream.respond(response, { waitForTrailers: true });
      call.pipe(stream.on("wantTrailers", () => stream.sendTrailers(trailers)));
    });
    stream.pipe(call);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    upstream.destroy();
    server.close();
  });
  return { url: `sc://localhost:${server.address().port}`, cert, seen };
}
