// All watches share one allowance for each turn of the event loop, so the agent answers requests during a storm,
// whether that is on one device or on thousands. It counts instances, not time, so that it is the same on any machine.
import { Fifo } from '../base/fifo.js';

/** The instances that are dealt with in one turn. */
const SLICE = 10;

const waiting = new Fifo<{ readonly size: number; readonly go: () => void }>();
let used = 0;

function take(size: number): boolean {
  if (used > 0 && used + size > SLICE) return false;
  if (used === 0) setImmediate(nextTurn);
  used += size;
  return true;
}

function nextTurn(): void {
  used = 0;
  for (let next = waiting.at(0); next && take(next.size); next = waiting.at(0)) waiting.shift()?.go();
}

/** To be awaited before work on so many instances. First come, first served; undefined where it may begin at once. */
export function turnFor(size: number): Promise<void> | undefined {
  if (size === 0 || (waiting.size === 0 && take(size))) return undefined;
  return new Promise((go) => waiting.push({ size, go }));
}

export const isStorm = ({ length }: readonly unknown[]): boolean => length > SLICE;

export const slicesOf = <T>(items: readonly T[]): T[][] =>
  Array.from({ length: Math.ceil(items.length / SLICE) }, (_, at) => items.slice(at * SLICE, (at + 1) * SLICE));

type Use<T> = (slice: readonly T[], isLast: boolean) => void;

async function inTurns<T>(slices: readonly T[][], use: Use<T>): Promise<void> {
  for (const slice of slices) {
    await turnFor(SLICE);
    use(slice, slice === slices.at(-1));
  }
}

/** Each slice of a storm has a turn of its own. What is no storm is used at once, and gives no promise. */
export function inSlices<T>(items: readonly T[], use: Use<T>): Promise<void> | undefined {
  if (isStorm(items)) return inTurns(slicesOf(items), use);
  if (items.length > 0) use(items, true);
  return undefined;
}
