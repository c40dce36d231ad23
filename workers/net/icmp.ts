import { randomInt } from 'node:crypto';
import type { Octets } from '../../src/snmp/value.js';
import type { Egress, ProbeResult, ProbeTask } from '../probe-contract.js';
import { type Arrival, receive } from './inbox.js';
import {
  ERRNO,
  errno,
  type Family,
  familyOf,
  IPV4,
  libc,
  MSG_ERRQUEUE,
  type Poll,
  poll,
  SO_RCVBUF,
  SO_SNDBUF,
  SOCK_DGRAM,
  SOCK_RAW,
} from './libc.js';
import { departure, fromSocketError, microsecondsBetween, unsent } from './results.js';
import { filled, openSocket, SystemError, setOption, socketAddress } from './socket.js';

const HEADER = 8;
const SEQUENCES = 0x10000;
const BUFFER_BYTES = 4 << 20;
/** Replies to a burst are read as it goes, so that they fit even a default receive buffer. */
const READ_EVERY = 64;
const MAX_READS_AT_ONCE = 4096;
const IDLE_MS = 60_000;

const NOT_ALLOWED: ProbeResult = {
  status: 'internalError',
  microseconds: 0,
  code: ERRNO.EPERM,
  advice:
    'ICMP needs the sysctl net.ipv4.ping_group_range to include the group of this process, or the capability CAP_NET_RAW',
};

interface Echo {
  readonly address: Octets;
  readonly sentAt: number;
  readonly timer: NodeJS.Timeout;
  readonly resolve: (result: ProbeResult) => void;
}

/** RFC 1071. */
function checksum(packet: Buffer): number {
  let sum = 0;
  for (let at = 0; at < packet.length; at += 2) sum += ((packet[at] as number) << 8) + (packet[at + 1] ?? 0);
  while (sum > 0xffff) sum = (sum & 0xffff) + (sum >>> 16);
  return sum ^ 0xffff;
}

/** Carries every echo that leaves in one way. */
class EchoSocket {
  lastUsed = 0;
  readonly echoes = new Map<number, Echo>();
  readonly #fd: number;
  readonly #raw: boolean;
  readonly #poll: Poll;
  /** A ping socket has the kernel write and check this; a raw one sees other programs' replies too. */
  readonly #identifier = randomInt(SEQUENCES);
  #sequence = 0;

  constructor(
    private readonly family: Family,
    egress: Egress,
  ) {
    const enlarge = (fd: number): void => {
      setOption(fd, SO_RCVBUF, BUFFER_BYTES);
      setOption(fd, SO_SNDBUF, BUFFER_BYTES);
    };
    try {
      this.#fd = openSocket(family, SOCK_DGRAM, family.icmp, egress, enlarge);
      this.#raw = false;
    } catch (error) {
      if (!(error instanceof SystemError) || error.call !== 'socket') throw error;
      this.#fd = openSocket(family, SOCK_RAW, family.icmp, egress, enlarge);
      this.#raw = true;
      const blocked = Buffer.alloc(family === IPV4 ? 4 : 32, 0xff);
      blocked[family.echoReply >> 3] = 0xff ^ (1 << (family.echoReply & 7));
      setOption(this.#fd, family.icmpFilter, blocked);
    }
    this.#poll = poll(this.#fd, 'readable', () => this.#read());
  }

  echo({ address, size, fill, egress, timeoutMs }: ProbeTask, resolve: Echo['resolve']): void {
    if (this.echoes.size >= SEQUENCES) throw new SystemError('sendto', ERRNO.ENOBUFS);
    do this.#sequence = (this.#sequence + 1) % SEQUENCES;
    while (this.echoes.has(this.#sequence));
    const sequence = this.#sequence;
    const packet = filled(HEADER, size, fill);
    packet[0] = this.family.echoRequest;
    packet.writeUInt16BE(this.#identifier, 4);
    packet.writeUInt16BE(sequence, 6);
    if (this.#raw && this.family === IPV4) packet.writeUInt16BE(checksum(packet), 2);
    const to = socketAddress(address, 0, egress.ifIndex);
    // An ICMP error for an earlier echo fails the next call on the socket, so a failure counts only if it repeats.
    for (let tries = 3; ; tries--) {
      this.lastUsed = performance.now();
      if (libc.sendto(this.#fd, packet, packet.length, 0, to, to.length) >= 0) break;
      const code = errno();
      this.#read();
      if (tries === 1) throw new SystemError('sendto', code);
    }
    const sentAt = departure(this.lastUsed);
    const timer = setTimeout(() => this.#expire(sequence, timeoutMs), timeoutMs);
    this.echoes.set(sequence, { address, sentAt, timer, resolve });
    if (sequence % READ_EVERY === 0) this.#read();
  }

  close(): void {
    for (const { timer } of this.echoes.values()) clearTimeout(timer);
    this.#poll.close();
    libc.close(this.#fd);
  }

  #expire(sequence: number, timeoutMs: number): void {
    this.#read();
    this.#finish(sequence, { status: 'requestTimedOut', microseconds: timeoutMs * 1000, code: 0 });
  }

  #read(): void {
    for (const flags of [MSG_ERRQUEUE, 0]) {
      for (let left = MAX_READS_AT_ONCE; left > 0; left--) {
        const arrival = receive(this.#fd, flags);
        if (!arrival) break;
        this.#take(arrival);
      }
    }
  }

  #take({ data, size, peer, time, error }: Arrival): void {
    const at = this.#raw && this.family === IPV4 && !error ? ((data[0] as number) & 0x0f) * 4 : 0;
    if (size < at + HEADER || data[at] !== (error ? this.family.echoRequest : this.family.echoReply)) return;
    if (this.#raw && data.readUInt16BE(at + 4) !== this.#identifier) return;
    const sequence = data.readUInt16BE(at + 6);
    const echo = this.echoes.get(sequence);
    // A redirect is advice; the echo itself went on.
    if (echo?.address !== peer || error?.icmp?.type === (this.family === IPV4 ? 5 : 137)) return;
    const microseconds = microsecondsBetween(echo.sentAt, time);
    this.#finish(
      sequence,
      error
        ? fromSocketError(error, microseconds)
        : { status: 'responseReceived', microseconds, code: this.family.echoReply },
    );
  }

  #finish(sequence: number, result: ProbeResult): void {
    const echo = this.echoes.get(sequence);
    this.echoes.delete(sequence);
    clearTimeout(echo?.timer);
    echo?.resolve(result);
  }
}

/** ICMP echoes on shared sockets: the unprivileged kind where the kernel allows it, else raw ones. */
export class Icmp {
  readonly #sockets = new Map<string, EchoSocket>();
  readonly #sweeper = setInterval(() => this.#closeIdle(), IDLE_MS).unref();

  echo(task: ProbeTask): Promise<ProbeResult> {
    const { source, ifIndex, dsField, bypassRouteTable } = task.egress;
    const key = `${task.address.length} ${ifIndex} ${dsField} ${bypassRouteTable} ${source}`;
    return new Promise((resolve) => {
      try {
        const socket = this.#sockets.get(key) ?? new EchoSocket(familyOf(task.address), task.egress);
        this.#sockets.set(key, socket);
        socket.echo(task, resolve);
      } catch (error) {
        const refused =
          error instanceof SystemError && error.call === 'socket' && [ERRNO.EPERM, ERRNO.EACCES].includes(error.errno);
        resolve(refused ? NOT_ALLOWED : unsent(error));
      }
    });
  }

  close(): void {
    clearInterval(this.#sweeper);
    for (const socket of this.#sockets.values()) socket.close();
    this.#sockets.clear();
  }

  #closeIdle(): void {
    for (const [key, socket] of this.#sockets) {
      if (socket.echoes.size > 0 || performance.now() - socket.lastUsed < IDLE_MS) continue;
      socket.close();
      this.#sockets.delete(key);
    }
  }
}
