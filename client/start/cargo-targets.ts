// What Cargo can build in a folder.
import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { ignore } from '../log';

export interface CargoTarget {
  readonly title: string;
  readonly args: string[];
  readonly folder: string;
  /** The file with its `main`, or the root of its crate. */
  readonly source: string;
}

interface Metadata {
  readonly packages: readonly {
    readonly name: string;
    readonly manifest_path: string;
    readonly targets: readonly { name: string; kind: string[]; src_path: string; test: boolean }[];
  }[];
}

/** Lists the targets of the Cargo workspace that holds the folder `start`. The search goes no higher than `root`. */
export async function findCargoTargets(root: string, start: string): Promise<CargoTarget[]> {
  let cwd = start.startsWith(`${root}/`) ? start : root;
  while (cwd !== root && !existsSync(join(cwd, 'Cargo.toml'))) cwd = dirname(cwd);
  if (!existsSync(join(cwd, 'Cargo.toml'))) return [];
  const args = ['metadata', '--no-deps', '--format-version=1', '--offline'];
  const result = await promisify(execFile)('cargo', args, { cwd, maxBuffer: 64 << 20 }).catch(ignore);
  // If Cargo cannot list its targets, a plain build shows the user what is wrong, be it the manifest or a missing Cargo.
  if (!result) return [{ title: 'Cargo: build', args: ['build'], folder: cwd, source: '' }];
  return (JSON.parse(result.stdout) as Metadata).packages.flatMap(({ name: owner, manifest_path, targets }) =>
    targets.flatMap(({ name, kind: [kind], src_path, test }) => {
      if (kind === 'custom-build' || kind === 'bench') return [];
      const selector = ['bin', 'example', 'test'].includes(kind) ? `--${kind}=${name}` : '--lib';
      const target = (title: string, ...command: string[]): CargoTarget => ({
        title: `Cargo: ${title}`,
        args: [...command, `--package=${owner}`, selector],
        folder: dirname(manifest_path),
        source: src_path,
      });
      const tests = kind === 'test' ? `test ${name}` : `unit tests of ${selector === '--lib' ? 'library ' : ''}${name}`;
      return [
        ...(kind === 'bin' || kind === 'example' ? [target(kind === 'bin' ? name : `example ${name}`, 'build')] : []),
        ...(test ? [target(tests, 'test', '--no-run')] : []),
      ];
    }),
  );
}
