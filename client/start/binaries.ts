// Finding the programs and libraries that have been built in a folder.
import { open, readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { ignore } from '../log';

export interface Binary {
  readonly path: string;
  readonly isLibrary: boolean;
  readonly modified: number;
}

/** Folders that hold only what build tools keep for themselves, such as the programs with which CMake tries out a compiler. */
const PASSED_OVER = /\/(\.[^/]+|node_modules|CMakeFiles|meson-private|target\/([^/]+\/){1,2}(deps|build|incremental))$/;
/** Libtool puts the real programs in this hidden folder. */
const LIBTOOL_FOLDER = '/.libs';
const NOT_BINARY = /\.([cho]|cc|[ch](pp|xx)|rs|a|d|md|txt|json|py|sh|cmake|toml|dwo|html|png)$/;
const MOST_ENTRIES = 100_000;

const ELF_64 = Buffer.from('\x7fELF\x02', 'latin1');
const [EXECUTABLE, SHARED] = [2, 3];
const X86_64 = 62;

/** Lists the newest first. Nearer folders are searched first, in case there are too many files to look at them all. */
export async function findBinaries(root: string, isCancelled: () => boolean): Promise<Binary[]> {
  const found: Binary[] = [];
  const folders = [''];
  let seen = 0;
  for (const folder of folders) {
    if (seen > MOST_ENTRIES || isCancelled()) break;
    const entries = (await readdir(join(root, folder), { withFileTypes: true }).catch(ignore)) ?? [];
    seen += entries.length;
    for (const entry of entries) {
      const path = `${folder}/${entry.name}`;
      if (entry.isDirectory() && (!PASSED_OVER.test(path) || path.endsWith(LIBTOOL_FOLDER))) folders.push(path);
      const binary = entry.isFile() && !NOT_BINARY.test(path) && (await examine(join(root, path)).catch(ignore));
      if (binary) found.push(binary);
    }
  }
  return found.sort((a, b) => b.modified - a.modified);
}

async function examine(path: string): Promise<Binary | undefined> {
  const { mode, mtimeMs } = await stat(path);
  const isLibrary = /\.so(\.\d+)*$/.test(path);
  if (!isLibrary && !(mode & 0o111)) return undefined;
  const file = await open(path);
  const { buffer: header } = await file.read(Buffer.alloc(20), 0, 20, 0).finally(() => file.close());
  const isElf = header.subarray(0, ELF_64.length).equals(ELF_64) && header.readUInt16LE(18) === X86_64;
  return isElf && [EXECUTABLE, SHARED].includes(header.readUInt16LE(16))
    ? { path, isLibrary, modified: mtimeMs }
    : undefined;
}
