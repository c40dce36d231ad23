// lmdb prints to standard error when a write fails, partly from C, and that is where the log goes.

let isMuted = false;

/** For failures that `lackOfRoom` cannot foresee, such as a quota. The commit rejects with the same error, and that is logged. */
export function muteCommitErrors(): void {
  if (isMuted) return;
  isMuted = true;
  const print = console.error;
  console.error = (...args: unknown[]): void => {
    const [error] = args;
    if (!(error instanceof Error && 'code' in error && /[\\/]lmdb[\\/]/.test(error.stack ?? ''))) print(...args);
    // The C code has printed its own words with no line end, which would spoil the next line of the log.
    else if (error.message.includes('Attempting to write page')) process.stderr.write('\n');
  };
}
