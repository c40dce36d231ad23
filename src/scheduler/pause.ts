import { setImmediate } from 'node:timers/promises';

const SLICE_MS = 20;

/** For a long loop: awaited in each turn, it lets requests and timers in once a slice of time is used up. */
export function pauses(): () => Promise<void> | undefined {
  let since = performance.now();
  const pause = async (): Promise<void> => {
    await setImmediate();
    since = performance.now();
  };
  return () => (performance.now() - since < SLICE_MS ? undefined : pause());
}
