// Rust's standard library is recorded under /rustc/COMMIT, and rustup installs it as the component rust-src.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { cached } from '../../support/collections';
import { ignore } from '../../support/errors';

const RECORDED = /^\/rustc\/([\da-f]{9})[\da-f]{31}\/(.+)/;

export class RustSources {
  private readonly foldersByCommit = new Map<string, string | undefined>();

  /** Undefined unless the toolchain of that very commit is installed with its sources. */
  pathOf(buildPath: string): string | undefined {
    const [, commit, rest] = (RECORDED.exec(buildPath) ?? []) as (string | undefined)[];
    const folder = commit && cached(this.foldersByCommit, commit, () => folderOf(commit));
    return folder && rest && existsSync(join(folder, rest)) ? join(folder, rest) : undefined;
  }
}

function folderOf(commit: string): string | undefined {
  const toolchains = join(process.env.RUSTUP_HOME ?? join(homedir(), '.rustup'), 'toolchains');
  const isOfCommit = (rustlib: string): boolean => {
    const manifest = join(rustlib, 'multirust-channel-manifest.toml');
    if (!existsSync(join(rustlib, 'src/rust')) || !existsSync(manifest)) return false;
    return (
      /^\[pkg\.rustc\]\nversion = .*\((\w+)/m.exec(readFileSync(manifest, 'utf8'))?.[1].startsWith(commit) ?? false
    );
  };
  try {
    const rustlib = readdirSync(toolchains)
      .map((name) => join(toolchains, name, 'lib/rustlib'))
      .find(isOfCommit);
    return rustlib && join(rustlib, 'src/rust');
  } catch (error) {
    ignore(error);
    return undefined;
  }
}
