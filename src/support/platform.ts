// Which machines Scopewalk runs on.
import { fail } from './errors';

export const WHERE_IT_RUNS =
  'Scopewalk debugs programs on Linux x86-64 only; from another system, use Remote-SSH, WSL or a dev container.';

/** Call this before opening the program, which on another system would be refused for a less helpful reason. */
export function checkPlatform(): void {
  const { platform, arch } = process;
  if (platform !== 'linux' || arch !== 'x64') fail(`This machine is ${platform} on ${arch}. ${WHERE_IT_RUNS}`);
}
