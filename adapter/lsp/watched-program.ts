// The program that the language server talks about, opened again whenever it is rebuilt.
import { statSync, unwatchFile, watchFile } from 'node:fs';
import { DebuggerError, ignore, messageOf, openProgram, type Program, type ProgramOptions } from '../../src/index';

/** Polling works on every file system, and goes on working when a build removes the whole folder. */
const POLL_MS = 500;

export class WatchedProgram {
  private opening?: { readonly stamp: string; readonly program: Promise<Program> };

  constructor(
    readonly path: string,
    private readonly options: ProgramOptions,
    private readonly onChange: () => void,
  ) {
    watchFile(path, { interval: POLL_MS, persistent: false }, onChange);
  }

  /** The file is looked at on each call, since a linker may have overwritten what is open before the poll notices. */
  current(): Promise<Program> {
    const stamp = this.stamp();
    if (this.opening?.stamp !== stamp) {
      this.release();
      this.opening = { stamp, program: this.open() };
    }
    return this.opening.program;
  }

  close(): void {
    unwatchFile(this.path, this.onChange);
    this.release();
  }

  private async open(): Promise<Program> {
    const program = await openProgram(this.path, this.options);
    if (program.objfiles[0].debugFilename) return program;
    await program.close();
    throw new DebuggerError(`${this.path} has no debug information; rebuild it with -g.`);
  }

  private release(): void {
    // A program that could not be opened has been reported to whoever asked for it.
    this.opening?.program.then((program) => program.close()).catch(ignore);
    this.opening = undefined;
  }

  private stamp(): string {
    try {
      const { ino, size, ctimeMs } = statSync(this.path);
      return `${ino} ${size} ${ctimeMs}`;
    } catch (error) {
      return messageOf(error);
    }
  }
}
