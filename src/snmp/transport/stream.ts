import type { Socket } from 'node:net';
import { ParseError, SEQUENCE } from '../wire/ber.js';
import { MAX_MESSAGE_SIZE } from '../wire/message.js';

/** The size of the message that `bytes` begin with, once enough has arrived to tell. */
export type SizeOf = (bytes: Buffer) => number | undefined;

/** RFC 3430 §2.1: the length of the outer SEQUENCE is all the framing there is. */
export const berSize: SizeOf = (bytes) => {
  const [tag, first] = bytes;
  if (first === undefined) return undefined;
  const extra = first > 0x7f ? first & 0x7f : 0;
  if (tag !== SEQUENCE || first === 0x80 || extra > 4) throw new ParseError('the stream is not SNMP');
  if (bytes.length < 2 + extra) return undefined;
  const size = 2 + extra + (extra > 0 ? bytes.readUIntBE(2, extra) : first);
  if (size > MAX_MESSAGE_SIZE) throw new ParseError('the message is too large');
  return size;
};

/** A stream that makes no sense cannot be picked up again, so the ParseError destroys the socket. */
export function readMessages(socket: Socket, sizeOf: SizeOf, receive: (message: Buffer) => void): void {
  let held: Buffer = Buffer.alloc(0);
  const deliver = (): void => {
    try {
      // While the peer does not read our answers, its requests wait.
      while (!socket.destroyed && !socket.writableNeedDrain) {
        const size = sizeOf(held);
        if (size === undefined || size > held.length) break;
        const message = held.subarray(0, size);
        held = held.subarray(size);
        receive(message);
      }
    } catch (error) {
      if (!(error instanceof ParseError)) throw error;
      socket.destroy(error);
    }
    if (socket.writableNeedDrain) socket.pause();
    else socket.resume();
  };
  socket.on('drain', deliver).on('data', (chunk: Buffer) => {
    held = held.length === 0 ? chunk : Buffer.concat([held, chunk]);
    deliver();
  });
}
