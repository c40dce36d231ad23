import { setDefaultAutoSelectFamilyAttemptTimeout } from 'node:net';
import { getHeapSpaceStatistics, setFlagsFromString } from 'node:v8';

const HEADROOM_BYTES = 24 << 20;
/** Each message through Redis leaves several copies behind. */
const HEADROOM_WITH_REDIS = 64 << 20;
const [LEAST_GROWTH_PERCENT, MOST_GROWTH_PERCENT] = [30, 300];
const ADJUST_MS = 2000;
/** Enough for a satellite link that loses the first SYN. */
const CONNECT_ATTEMPT_MS = 2500;

/** Node.js gives up on each address of a name but the last after 250 ms, which a slow link never meets. */
export function allowSlowLinks(): void {
  setDefaultAutoSelectFamilyAttemptTimeout(CONNECT_ATTEMPT_MS);
}

/**
 * Much of a round's code runs once for each device, which V8 takes for too seldom to compile for thousands of rounds.
 * This is for after the start, which it would slow.
 */
export function compileEagerly(): void {
  setFlagsFromString('--always-sparkplug');
  if (process.versions.v8.startsWith('11.')) setFlagsFromString('--interrupt-budget=20000');
}

/** Fits V8's collector to a heap of long-lived state through which short-lived samples stream. */
export function tuneCollector(withRedis: boolean): void {
  // Little survives a young collection, so waking helper threads for it costs more CPU than they save.
  setFlagsFromString('--no-parallel-scavenge');
  // One collection in the middle of a burst would have all later samples allocated in the old generation.
  setFlagsFromString('--no-allocation-site-pretenuring');
  limitHeapGrowth(withRedis);
}

/**
 * On a large host the heap may otherwise grow to four times what is alive. But replies and memories count against the
 * limit too, so a small heap needs more than its share, or it would be collected every few hundred rounds.
 */
function limitHeapGrowth(withRedis: boolean): void {
  const headroom = withRedis ? HEADROOM_WITH_REDIS : HEADROOM_BYTES;
  const adjust = (): void => {
    const alive = getHeapSpaceStatistics().find(({ space_name }) => space_name === 'old_space')?.space_used_size ?? 0;
    const percent = Math.min(MOST_GROWTH_PERCENT, Math.max(LEAST_GROWTH_PERCENT, (100 * headroom) / alive));
    setFlagsFromString(`--heap-growing-percent=${Math.round(percent)}`);
  };
  adjust();
  setInterval(adjust, ADJUST_MS).unref();
}
