import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { useReader } from "#views";

export interface Dropped {
  file: File;
  /** With the folders that were dropped around it. */
  path: string;
}

async function filesIn(entry: FileSystemEntry): Promise<Dropped[]> {
  if (entry.name.startsWith(".") || entry.name === "_SUCCESS") return [];
  if (entry.isFile) {
    const file = await new Promise<File>((resolve, reject) => (entry as FileSystemFileEntry).file(resolve, reject));
    return [{ file, path: entry.fullPath.slice(1) }];
  }
  const reader = (entry as FileSystemDirectoryEntry).createReader();
  const found: Dropped[] = [];
  // A folder is listed a hundred entries at a time.
  for (;;) {
    const entries = await new Promise<FileSystemEntry[]>((resolve, reject) => reader.readEntries(resolve, reject));
    if (entries.length === 0) return found;
    for (const child of entries) found.push(...(await filesIn(child)));
  }
}

export function Drop({
  label,
  hint,
  multiple,
  onFiles,
}: {
  label: string;
  hint?: string;
  multiple?: boolean;
  onFiles(files: Dropped[]): void;
}): JSX.Element {
  const { say } = useReader();
  const [isOver, setOver] = useState(false);
  const plainly = (files: FileList | null | undefined): Dropped[] =>
    [...(files ?? [])].map((file) => ({ file, path: file.name }));

  async function drop(event: DragEvent): Promise<void> {
    event.preventDefault();
    setOver(false);
    const entries = [...(event.dataTransfer?.items ?? [])].flatMap((item) => item.webkitGetAsEntry() ?? []);
    onFiles(entries.length > 0 ? (await Promise.all(entries.map(filesIn))).flat() : plainly(event.dataTransfer?.files));
  }

  function hover(event: DragEvent): void {
    event.preventDefault();
    setOver(true);
  }

  function choose({ currentTarget }: { currentTarget: HTMLInputElement }): void {
    onFiles(plainly(currentTarget.files));
    currentTarget.value = "";
  }

  return (
    <label class={isOver ? "drop over" : "drop"} onDrop={drop} onDragOver={hover} onDragLeave={() => setOver(false)}>
      <input type="file" class="unseen" multiple={multiple} onChange={choose} />
      <b>{label}</b>
      <span class="note">
        {hint ?? say("Drop it here, or click to choose", "Suéltelo aquí, o pulse para elegirlo")}
      </span>
    </label>
  );
}
