import type { RemoteInfo, Socket } from 'node:dgram';
import { once } from 'node:events';
import { OrderedMap } from '../../base/ordered-map.js';
import { errorCode } from '../../snmp/errors.js';
import { type Oid, SYS_UP_TIME_INSTANCE } from '../../snmp/oid.js';
import { createUdpSocket } from '../../snmp/transport/udp.js';
import { type Binding, bind, isException, Tag, type Value } from '../../snmp/value.js';
import { ParseError } from '../../snmp/wire/ber.js';
import { decodeMessage, encodeMessage } from '../../snmp/wire/message.js';
import { type Pdu, PduType } from '../../snmp/wire/pdu.js';

const MAX_REPLY_BINDINGS = 1000;

/** A v1 and v2c agent on loopback that takes any community, for the demo and the tests. */
export class SimulatedDevice {
  readonly values = new OrderedMap<Oid, Value>();
  requests = 0;
  /** On the clock of `performance.now()`; undefined for a device without sysUpTime. */
  bootedAt: number | undefined = performance.now() - 86_400_000;
  /** Turns the right response into the ones that are sent. */
  quirk: (response: Pdu, request: Pdu) => readonly Pdu[] = (response) => [response];
  replySocket: Socket;

  private constructor(readonly socket: Socket) {
    this.replySocket = socket;
    socket.on('message', (bytes, from) => this.#receive(bytes, from));
  }

  static async start(host = '127.0.0.1'): Promise<SimulatedDevice> {
    const socket = createUdpSocket(host.includes(':') ? 6 : 4);
    await Promise.all([once(socket, 'listening'), socket.bind(0, host)]);
    return new SimulatedDevice(socket);
  }

  get port(): number {
    return this.socket.address().port;
  }

  get upTime(): Value {
    return { type: Tag.timeTicks, value: ((performance.now() - (this.bootedAt ?? 0)) / 10) >>> 0 };
  }

  close(): void {
    this.socket.close();
  }

  #receive(bytes: Buffer, from: RemoteInfo): void {
    try {
      const message = decodeMessage(bytes);
      this.requests++;
      if (this.bootedAt !== undefined) this.values.set(SYS_UP_TIME_INSTANCE, this.upTime);
      for (const pdu of this.quirk(this.#answer(message.pdu, message.version === '1'), message.pdu)) {
        this.replySocket.send(encodeMessage({ ...message, pdu }), from.port, from.address);
      }
    } catch (error) {
      if (!(error instanceof ParseError)) throw error;
    }
  }

  #answer(request: Pdu, v1: boolean): Pdu {
    const response = { ...request, type: PduType.response, errorStatus: 0, errorIndex: 0 };
    if (request.type === PduType.getBulk) return { ...response, bindings: this.#bulk(request) };
    const bindings = request.bindings.map((one) =>
      request.type === PduType.getNext ? this.#next(one) : this.#get(one),
    );
    const errorIndex = bindings.findIndex(({ type }) => isException(type)) + 1;
    if (errorIndex > 0 && (v1 || request.type === PduType.set)) {
      return { ...response, errorStatus: errorCode(v1 ? 'noSuchName' : 'notWritable'), errorIndex };
    }
    if (request.type !== PduType.set) return { ...response, bindings };
    for (const binding of request.bindings) this.values.set(binding.oid, binding);
    return response;
  }

  #get({ oid }: Binding): Binding {
    return bind(oid, this.values.get(oid) ?? { type: Tag.noSuchInstance, value: null });
  }

  #next({ oid }: Binding): Binding {
    return bind(...(this.values.nextHigherPair(oid) ?? [oid, { type: Tag.endOfMibView, value: null }]));
  }

  #bulk({ bindings, errorStatus: nonRepeaters, errorIndex: repetitions }: Pdu): Binding[] {
    const found = bindings.slice(0, nonRepeaters).map((one) => this.#next(one));
    let row = bindings.slice(nonRepeaters);
    for (let round = 0; round < repetitions && row.length > 0 && found.length < MAX_REPLY_BINDINGS; round++) {
      row = row.map((one) => this.#next(one));
      found.push(...row);
    }
    return found;
  }
}
