// The engine's log of what it decides and never shows: why it took a slower path, or went without something.
// It has one set of listeners for the whole process, because the readers at the bottom know of no session.

type Listener = (line: string) => void;

const listeners = new Set<Listener>();

/** Sends each later line to `listener`, until the function that this returns is called. */
export function listenToTrace(listener: Listener): () => void {
  // A wrapper of its own lets two sessions share one function, and end separately.
  const own: Listener = (line) => listener(line);
  listeners.add(own);
  return () => void listeners.delete(own);
}

export function trace(line: string): void {
  for (const listener of listeners) listener(line);
}
