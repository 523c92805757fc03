// Makes V8 wait longer before it optimises a function. It does that on another thread, which takes a core from the
// program, the helper or the editor, and few of the adapter's functions run often enough to repay it. A loop over a big
// file still reaches the higher threshold at once.
import { setFlagsFromString } from 'node:v8';

const BY_CALLS = '--invocation-count-for-maglev=5000 --invocation-count-for-turbofan=40000';

/**
 * Most of what a start allocates stays alive. If the young generation grows in V8's small steps, that is copied again
 * and again, and a full collection follows just before the first stop.
 */
const QUICK_GROWTH = '--semi-space-growth-factor=8';

/** Flags by V8's major version, since V8 complains of unknown flags. Each threshold is about 15 times its default. */
const FLAGS: Partial<Record<number, string>> = {
  11: `--interrupt-budget=1000000 ${QUICK_GROWTH}`,
  12: BY_CALLS,
  13: BY_CALLS,
};

export function delayOptimizing(): void {
  const flags = FLAGS[parseInt(process.versions.v8)];
  // Another host of V8 may have frozen its flags, and then a change is fatal.
  if (flags && !process.versions.electron) setFlagsFromString(flags);
}
