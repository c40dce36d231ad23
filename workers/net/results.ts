// From what the kernel and the network say to an OperationResponseStatus.
import type { ProbeResult, ResponseStatus } from '../probe-contract.js';
import type { SocketError } from './inbox.js';
import { ERRNO } from './libc.js';
import { SystemError } from './socket.js';

const BY_ERRNO: Partial<Record<number, ResponseStatus>> = {
  [ERRNO.ENETUNREACH]: 'noRouteToTarget',
  [ERRNO.EHOSTUNREACH]: 'noRouteToTarget',
  [ERRNO.ENETDOWN]: 'interfaceInactiveToTarget',
  [ERRNO.ENODEV]: 'interfaceInactiveToTarget',
  [ERRNO.ENXIO]: 'interfaceInactiveToTarget',
  [ERRNO.EACCES]: 'invalidHostAddress',
  [ERRNO.EINVAL]: 'unknownDestinationAddress',
  [ERRNO.ETIMEDOUT]: 'requestTimedOut',
  [ERRNO.ECONNREFUSED]: 'unknown',
  [ERRNO.ECONNRESET]: 'unknown',
  [ERRNO.EMSGSIZE]: 'unknown',
  [ERRNO.EPERM]: 'unknown',
};

interface IcmpCodes {
  readonly unreachable: number;
  readonly timeExceeded: number;
  readonly portUnreachable: number;
  readonly byCode: Partial<Record<number, ResponseStatus>>;
}

/** RFC 792 and RFC 4443. "Host unreachable" is what the last router says when ARP gets no answer. */
const ICMP: IcmpCodes = {
  unreachable: 3,
  timeExceeded: 11,
  portUnreachable: 3,
  byCode: { 1: 'arpFailure', 2: 'unknown', 3: 'unknown', 4: 'unknown', 7: 'unknownDestinationAddress' },
};
const ICMP6: IcmpCodes = {
  unreachable: 1,
  timeExceeded: 3,
  portUnreachable: 4,
  byCode: { 3: 'arpFailure', 4: 'unknown' },
};

const LONGEST_SEND_MS = 5;

/** When a packet left, for a call that began at `calledAt` and has just returned. One that took long was stalled. */
export const departure = (calledAt: number): number => Math.max(calledAt, performance.now() - LONGEST_SEND_MS);

/** At least 1, since 0 means that nothing was sent. */
export const microsecondsBetween = (sentAt: number, time: number): number =>
  Math.max(1, Math.round((time - sentAt) * 1000));

export const fromErrno = (code: number, microseconds: number): ProbeResult => ({
  status: BY_ERRNO[code] ?? 'internalError',
  microseconds,
  code,
});

export function fromSocketError({ errno, icmp }: SocketError, microseconds: number): ProbeResult {
  if (!icmp) return fromErrno(errno, microseconds);
  const codes = icmp.from.length === 4 ? ICMP : ICMP6;
  const common = { microseconds, code: icmp.type, from: icmp.from };
  if (icmp.type === codes.timeExceeded) return { ...common, status: 'noRouteToTarget', signal: 'timeExceeded' };
  if (icmp.type !== codes.unreachable) return { ...common, status: 'unknown' };
  const status = codes.byCode[icmp.code] ?? 'noRouteToTarget';
  return icmp.code === codes.portUnreachable ? { ...common, status, signal: 'portUnreachable' } : { ...common, status };
}

/** For a probe that could not be sent. */
export function unsent(error: unknown): ProbeResult {
  if (!(error instanceof SystemError)) throw error;
  if (error.call === 'sendto' || error.call === 'connect') return fromErrno(error.errno, 0);
  const advice = error.call === 'bind' ? 'the source address of a probe is not an address of this host' : error.message;
  return {
    status: error.errno === ERRNO.ENODEV ? 'interfaceInactiveToTarget' : 'internalError',
    microseconds: 0,
    code: error.errno,
    advice,
  };
}
