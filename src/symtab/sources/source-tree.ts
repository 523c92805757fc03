// Finding files by name in the user's project.
import { type Dirent, existsSync, readdirSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { cached, once } from '../../support/collections';
import { ignore } from '../../support/errors';

/** Limits on the search, since the working folder may be a whole disk. The nearest files are listed first. */
const MOST_ENTRIES = 300_000;
const TIME_LIMIT_MS = 1500;
const WITHOUT_SOURCES = /^(\.|node_modules$|CMakeFiles$|incremental$)/;

export class SourceTree {
  /** The top of the repository that `folder` is in, or else `folder`. */
  static topOf(folder: string): string {
    for (let top = folder; top !== '/' && top !== homedir(); top = dirname(top)) {
      if (existsSync(join(top, '.git'))) return top;
    }
    return folder;
  }

  constructor(private readonly top: string) {}

  filesNamed(name: string): string[] {
    return (this.foldersByFileName().get(name) ?? []).map((folder) => join(folder, name));
  }

  private readonly foldersByFileName = once(() => {
    const found = new Map<string, string[]>();
    const folders = [this.top];
    const end = Date.now() + TIME_LIMIT_MS;
    for (let next = 0, count = 0; next < folders.length && count < MOST_ENTRIES && Date.now() < end; next++) {
      for (const entry of entriesOf(folders[next])) {
        count++;
        if (!entry.isDirectory()) cached(found, entry.name, () => []).push(folders[next]);
        else if (!WITHOUT_SOURCES.test(entry.name)) folders.push(join(folders[next], entry.name));
      }
    }
    return found;
  });
}

function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch (error) {
    ignore(error);
    return [];
  }
}
