/** Waits for `work`, but no longer than this. The work itself goes on. */
export function within(ms: number, work: Promise<unknown>): Promise<void> {
  return new Promise((resolve) => {
    // Timers run before sockets are read. An answer that came while the process stood still is not late.
    const timer = setTimeout(() => setImmediate(resolve), Math.max(0, ms));
    const done = (): void => {
      clearTimeout(timer);
      resolve();
    };
    work.then(done, done);
  });
}
