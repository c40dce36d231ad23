import type { Socket } from 'node:net';

/** A connection that owes an answer and brings no byte for this long is dead. */
export const SILENCE_MS = 4000;
const TICK_MS = 250;

/**
 * Tells, until the socket closes, for how long it has owed an answer without bringing a byte, or else has been idle.
 * It counts ticks and reads no clock, so that time in which this process was paused or busy does not count.
 */
export function watchSilence(socket: Socket, isOwing: () => boolean, hear: (ms: number) => void): () => void {
  let [bytesRead, wasOwing, ms] = [socket.bytesRead, isOwing(), 0];
  const timer = setInterval(() => {
    ms = socket.bytesRead === bytesRead && isOwing() === wasOwing ? ms + TICK_MS : 0;
    [bytesRead, wasOwing] = [socket.bytesRead, isOwing()];
    hear(ms);
  }, TICK_MS).unref();
  const stop = (): void => clearInterval(timer);
  socket.once('close', stop);
  return stop;
}
