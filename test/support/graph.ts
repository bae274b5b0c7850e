// A stand-in for Microsoft Graph, its sign-in and its download host, written from Graph's documentation.
import { once } from "node:events";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { onTestFinished } from "vitest";

async function listen(handle) {
  const server = createServer(handle).listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => {
    server.closeAllConnections();
    server.close();
  });
  return `http://127.0.0.1:${server.address().port}`;
}

/**
 * Serves `files`, by path. Listings have one item a page, after an empty one. A token dies after `usesPerToken` calls.
 * `meddle` may answer a request first.
 */
export async function startGraph(files, { usesPerToken = Number.POSITIVE_INFINITY, meddle = () => false } = {}) {
  const seen = { tokens: 0, downloads: [] };
  let uses = 0;
  const paths = Object.keys(files);
  const itemAt = (path) => {
    const name = path.split("/").at(-1);
    if (path in files) return { id: `!${paths.indexOf(path)}`, name, size: Buffer.byteLength(files[path]), file: {} };
    return paths.some((other) => other.startsWith(`${path}/`)) ? { id: path, name, folder: {} } : undefined;
  };
  const childrenOf = (folder) => {
    const prefix = folder ? `${folder}/` : "";
    const names = paths
      .filter((path) => path.startsWith(prefix))
      .map((path) => path.slice(prefix.length).split("/")[0]);
    return [...new Set(names)].map((name) => itemAt(prefix + name));
  };

  const downloads = await listen((request, response) => {
    seen.downloads.push(request.headers);
    if (!meddle(request, response, downloads)) response.end(files[paths[Number(request.url.split("=")[1])]]);
  });
  const url = await listen(async (request, response) => {
    const json = (status, body) =>
      response.writeHead(status, { "content-type": "application/json" }).end(JSON.stringify(body));
    if (meddle(request, response, downloads)) return;
    const { pathname, searchParams } = new URL(request.url, url);
    if (pathname === "/contoso/oauth2/v2.0/token") {
      const form = Object.fromEntries(new URLSearchParams(await text(request)));
      const isKnown =
        form.grant_type === "client_credentials" && form.client_id === "app" && form.client_secret === "s3cr&t";
      if (!isKnown || form.scope !== `${url}/.default`) return json(401, { error: "invalid_client" });
      uses = 0;
      return json(200, { access_token: `token-${++seen.tokens}`, expires_in: 3599 });
    }
    if (request.headers.authorization !== `Bearer token-${seen.tokens}` || ++uses > usesPerToken) {
      return json(401, { error: { code: "InvalidAuthenticationToken" } });
    }
    const route = decodeURIComponent(pathname).replace("/v1.0/drives/b!drive", "");
    const [, number] = /^\/items\/!(\d+)\/content$/.exec(route) ?? [];
    if (number) return response.writeHead(302, { location: `${downloads}/download?key=${number}` }).end();
    const [, path = "", children] = /^\/root(?::\/([^:]+):?)?(\/children)?$/.exec(route) ?? [];
    if (path && !itemAt(path)) return json(404, { error: { code: "itemNotFound" } });
    if (!children) return json(200, itemAt(path));
    const page = Number(searchParams.get("$skiptoken") ?? 0);
    const next = page < childrenOf(path).length ? `${url}${pathname}?$skiptoken=${page + 1}` : undefined;
    json(200, { value: page === 0 ? [] : [childrenOf(path)[page - 1]], "@odata.nextLink": next });
  });
  const settings = { tenant: "contoso", clientId: "app", clientSecret: "s3cr&t", drive: "b!drive" };
  return { seen, connection: { type: "sharepoint", ...settings, graphUrl: url, loginUrl: url } };
}
