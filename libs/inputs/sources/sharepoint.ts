import { Refusal } from "#contract";
import { DELTA_LOG } from "#lake";
import type { SourceAccess } from "../layout.ts";
import { connectionOf } from "./connections.ts";
import { Graph } from "./graph.ts";
import { isLitter, partitionsOf, type SourceFile } from "./kinds.ts";
import { partOfDelta } from "./tables.ts";

interface DriveItem {
  id: string;
  name: string;
  size?: number;
  file?: object;
  folder?: object;
}

interface ItemPage {
  value: DriveItem[];
  "@odata.nextLink"?: string;
}

/** A file or a folder of a document library, as `sharepoint://<connection>/<path>`. */
export class SharePointPath {
  private readonly graph: Graph;
  private readonly drive: string;
  private readonly prefix: string;
  private readonly start: string[];

  constructor(uri: string, { connections, signal }: Pick<SourceAccess, "connections"> & { signal?: AbortSignal }) {
    const { name, connection, path } = connectionOf(uri, connections, "sharepoint");
    this.graph = new Graph(name, connection, signal);
    this.drive = `${connection.graphUrl.replace(/\/+$/, "")}/v1.0/drives/${encodeURIComponent(connection.drive)}`;
    this.prefix = `sharepoint://${name}`;
    this.start = path.split("/").filter(Boolean);
  }

  async entries(): Promise<string[]> {
    return (await this.children(this.start)).map(({ name }) => name);
  }

  async files(): Promise<SourceFile[]> {
    const item = this.start.length === 0 ? undefined : await this.get<DriveItem>(this.urlOf(this.start), this.start);
    return item?.file ? [this.fileAt(this.start, item)] : this.filesBelow(this.start);
  }

  private async filesBelow(folder: string[]): Promise<SourceFile[]> {
    const files: SourceFile[] = [];
    for (const item of await this.children(folder)) {
      if (item.name === DELTA_LOG) throw partOfDelta(this.uriOf(folder));
      if (item.folder) files.push(...(await this.filesBelow([...folder, item.name])));
      else if (item.file) files.push(this.fileAt([...folder, item.name], item));
      else {
        const problem = "is a shortcut or a notebook. Move it out, or give the place that it points to";
        throw new Refusal("invalid_request", `${this.uriOf([...folder, item.name])} ${problem}.`);
      }
    }
    return files;
  }

  /** A page may be empty and still have a next one. */
  private async children(folder: string[]): Promise<DriveItem[]> {
    const items: DriveItem[] = [];
    let next: string | undefined = `${this.urlOf(folder)}${folder.length === 0 ? "" : ":"}/children`;
    while (next) {
      const page: ItemPage = await this.get(next, folder);
      items.push(...page.value);
      next = page["@odata.nextLink"];
    }
    return items.filter(({ name }) => !isLitter(name)).sort((a, b) => (a.name < b.name ? -1 : 1));
  }

  private fileAt(path: string[], { id, size = 0 }: DriveItem): SourceFile {
    const url = `${this.drive}/items/${encodeURIComponent(id)}/content`;
    const shortName = path.slice(Math.min(this.start.length, path.length - 1)).join("/");
    return {
      identity: url,
      shortName,
      partitions: partitionsOf(shortName),
      manifest: { name: this.uriOf(path), bytes: size },
      download: () => this.graph.download(url),
    };
  }

  private async get<T>(url: string, path: string[]): Promise<T> {
    const answer = await this.graph.json<T>(url);
    if (answer) return answer;
    throw new Refusal("invalid_request", `Cannot read ${this.uriOf(path)}: there is no such file or folder.`);
  }

  private urlOf(path: string[]): string {
    return path.length === 0 ? `${this.drive}/root` : `${this.drive}/root:/${path.map(encodeURIComponent).join("/")}`;
  }

  private uriOf(path: string[]): string {
    return [this.prefix, ...path].join("/");
  }
}
