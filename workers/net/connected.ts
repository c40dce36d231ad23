// UDP and TCP probes. Each has a socket of its own, so the kernel tells whose answer is whose.
import type { ProbeResult, ProbeTask, TracerouteTask } from '../probe-contract.js';
import { receive } from './inbox.js';
import {
  ERRNO,
  errno,
  familyOf,
  libc,
  MSG_ERRQUEUE,
  poll,
  SO_ERROR,
  SOCK_DGRAM,
  SOCK_STREAM,
  TCP_INFO,
} from './libc.js';
import { departure, fromErrno, fromSocketError, microsecondsBetween, unsent } from './results.js';
import { checked, filled, openSocket, SystemError, setOption, socketAddress } from './socket.js';

const PMTUDISC_DONT = 0;
/** Sets DF, and ignores what the kernel has learnt of the path. */
const PMTUDISC_PROBE = 3;
/** Offsets in struct tcp_info. */
const [TCPI_RTT, TCPI_TOTAL_RETRANS, TCPI_END] = [68, 100, 104];
/** RFC 6298 §2.1. It doubles with each SYN that is sent again. */
const FIRST_RTO_MICROSECONDS = 1_000_000;

/** Waits for `outcome` to give a result, and then closes the socket. */
function awaitOutcome(
  fd: number,
  event: 'readable' | 'writable',
  timeoutMs: number,
  outcome: () => ProbeResult | undefined,
): Promise<ProbeResult> {
  return new Promise((resolve) => {
    const finish = (result: ProbeResult | undefined): void => {
      if (!result) return;
      clearTimeout(timer);
      watch.close();
      libc.close(fd);
      resolve(result);
    };
    const timedOut: ProbeResult = { status: 'requestTimedOut', microseconds: timeoutMs * 1000, code: 0 };
    const timer = setTimeout(() => finish(outcome() ?? timedOut), timeoutMs);
    const watch = poll(fd, event, () => finish(outcome()));
  });
}

export async function udpProbe(task: ProbeTask | TracerouteTask): Promise<ProbeResult> {
  const { address, port, egress, timeoutMs } = task;
  const family = familyOf(address);
  const to = socketAddress(address, port, egress.ifIndex);
  const packet = filled(0, task.size, 'fill' in task ? task.fill : '');
  let sentAt = 0;
  try {
    const fd = openSocket(family, SOCK_DGRAM, 0, egress, (socket) => {
      if ('ttl' in task) {
        setOption(socket, family.ttl, task.ttl);
        setOption(socket, family.mtuDiscover, task.dontFragment ? PMTUDISC_PROBE : PMTUDISC_DONT);
      }
      checked('connect', libc.connect(socket, to, to.length));
      sentAt = performance.now();
      checked('sendto', libc.sendto(socket, packet, packet.length, 0, to, to.length));
      sentAt = departure(sentAt);
    });
    return await awaitOutcome(fd, 'readable', timeoutMs, () => {
      const arrival = receive(fd, MSG_ERRQUEUE) ?? receive(fd, 0);
      if (!arrival) return undefined;
      const microseconds = microsecondsBetween(sentAt, arrival.time);
      return arrival.error
        ? fromSocketError(arrival.error, microseconds)
        : { status: 'responseReceived', microseconds, code: 0, from: address };
    });
  } catch (error) {
    return unsent(error);
  }
}

/** By the kernel's measure, since `elapsed` includes any time for which this process stood still. */
function handshakeMicroseconds(fd: number, elapsed: number): number {
  const info = Buffer.alloc(TCPI_END);
  libc.getsockopt(fd, ...TCP_INFO, info, Buffer.from([TCPI_END, 0, 0, 0]));
  const waited = (2 ** info.readUInt32LE(TCPI_TOTAL_RETRANS) - 1) * FIRST_RTO_MICROSECONDS;
  return Math.min(elapsed, waited + info.readUInt32LE(TCPI_RTT) || elapsed);
}

export async function tcpProbe({ address, port, egress, timeoutMs }: ProbeTask): Promise<ProbeResult> {
  const to = socketAddress(address, port, egress.ifIndex);
  let sentAt = 0;
  try {
    const fd = openSocket(familyOf(address), SOCK_STREAM, 0, egress, (socket) => {
      sentAt = performance.now();
      if (libc.connect(socket, to, to.length) < 0 && errno() !== ERRNO.EINPROGRESS)
        throw new SystemError('connect', errno());
    });
    return await awaitOutcome(fd, 'writable', timeoutMs, () => {
      const microseconds = handshakeMicroseconds(fd, microsecondsBetween(sentAt, performance.now()));
      const value = Buffer.alloc(4);
      libc.getsockopt(fd, ...SO_ERROR, value, Buffer.from([4, 0, 0, 0]));
      const code = value.readInt32LE();
      // The service accepted, and has hung up before we looked.
      if (code === ERRNO.ECONNRESET || code === ERRNO.EPIPE)
        return { status: 'responseReceived', microseconds, code: 0 };
      if (code !== 0) return fromErrno(code, microseconds);
      // Asking again tells a finished handshake from one that is still under way.
      const connected = libc.connect(fd, to, to.length) === 0 || errno() === ERRNO.EISCONN;
      return connected ? { status: 'responseReceived', microseconds, code } : undefined;
    });
  } catch (error) {
    return unsent(error);
  }
}
