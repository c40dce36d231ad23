import { schedule } from 'node-cron';

/** The wall clock has stepped if it leaves the monotonic one by this much. */
export const STEP_MS = 1000;
const WATCH_MS = 250;

/**
 * One tick a minute, in UTC. A cron task for each row would run a repeated hour once, where RFC 3231 §3.4
 * runs it twice. node-cron sleeps through a step of the clock, so the task is made anew after one. It also gives no
 * tick while the process's zone repeats an hour, whatever zone it is told, so the watchdog gives any tick that is missing.
 */
export function minuteTicks(onTick: () => void): () => void {
  const minute = (): number => Math.floor(Date.now() / 60_000);
  let ticked = minute();
  const tick = (): void => {
    ticked = minute();
    onTick();
  };
  const options = { timezone: 'UTC', missedExecutionTolerance: 59_000, suppressMissedWarning: true };
  const offset = (): number => Date.now() - performance.now();
  let task = schedule('* * * * *', tick, options);
  let known = offset();
  const watchdog = setInterval(() => {
    if (Math.abs(offset() - known) > STEP_MS) {
      void task.destroy();
      task = schedule('* * * * *', tick, options);
      tick();
    } else if (minute() !== ticked) tick();
    known = offset();
  }, WATCH_MS);
  return () => {
    clearInterval(watchdog);
    void task.destroy();
  };
}
