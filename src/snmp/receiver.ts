import { once } from 'node:events';
import type { Oid } from './oid.js';
import { createUdpSocket } from './transport/udp.js';
import { type Binding, Tag } from './value.js';
import { ParseError } from './wire/ber.js';
import { decodeMessage, encodeMessage } from './wire/message.js';
import { type Pdu, PduType } from './wire/pdu.js';

export interface Received {
  readonly from: string;
  readonly type: 'trap' | 'inform';
  readonly trapOid: Oid;
  readonly bindings: readonly Binding[];
}

interface NotificationReceiver {
  readonly port: number;
  close(): void;
}

export const isNotification = ({ type }: Pdu): boolean =>
  type === PduType.inform || type === PduType.trap || type === PduType.trapV1;

/** RFC 3416 §4.2.7. */
export const acknowledgementOf = (inform: Pdu): Pdu => ({
  ...inform,
  type: PduType.response,
  errorStatus: 0,
  errorIndex: 0,
});

/** Takes v1 and v2c notifications of any community on an IP address, and acknowledges informs. */
export async function receiveNotifications(
  host: string,
  port: number,
  listener: (one: Received) => void,
): Promise<NotificationReceiver> {
  const socket = createUdpSocket(host.includes(':') ? 6 : 4);
  await Promise.all([once(socket, 'listening'), socket.bind(port, host)]);
  socket.on('message', (bytes, from) => {
    try {
      const message = decodeMessage(bytes);
      const {
        type,
        bindings: [, name, ...bindings],
      } = message.pdu;
      const isInform = type === PduType.inform;
      if (name?.type !== Tag.objectId || !isNotification(message.pdu)) return;
      if (isInform && from.port > 0) {
        socket.send(encodeMessage({ ...message, pdu: acknowledgementOf(message.pdu) }), from.port, from.address);
      }
      listener({ from: from.address, type: isInform ? 'inform' : 'trap', trapOid: name.value as Oid, bindings });
    } catch (error) {
      if (!(error instanceof ParseError)) throw error;
    }
  });
  return { port: socket.address().port, close: () => socket.close() };
}
