import { setFlagsFromString } from 'node:v8';

/** Fits V8's collector to a heap of long-lived state through which short-lived samples stream. */
export function tuneCollector(): void {
  // Little survives a young collection, so waking helper threads for it costs more CPU than they save.
  setFlagsFromString('--no-parallel-scavenge');
  // One collection in the middle of a burst would have all later samples allocated in the old generation.
  setFlagsFromString('--no-allocation-site-pretenuring');
}

/** On a large host the heap may otherwise grow to four times what is alive. A worker's is too small for this to pay. */
export function limitHeapGrowth(): void {
  setFlagsFromString('--heap-growing-percent=50');
}
