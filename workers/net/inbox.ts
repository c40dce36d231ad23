// recvmsg, with the two control messages that probes need: the time of arrival, and an ICMP error's details.
import type { Octets } from '../../src/snmp/value.js';
import { AF_INET, AF_INET6, IPV4, IPV6, libc, pinned, SO_TIMESTAMP, type SocketOption } from './libc.js';

/** One block holds struct msghdr, its iovec, the address, the control messages and the start of the packet. */
const [IOVEC, NAME, CONTROL, DATA, END] = [56, 72, 112, 368, 496];
const [NAME_LENGTH, CONTROL_LENGTH] = [8, 40];
const CMSG_HEADER = 16;
const ORIGIN_LOCAL = 1;

const { bytes, address: base } = pinned(END);
for (const [at, value] of [
  [0, base + BigInt(NAME)],
  [16, base + BigInt(IOVEC)],
  [24, 1n],
  [32, base + BigInt(CONTROL)],
  [IOVEC, base + BigInt(DATA)],
  [IOVEC + 8, BigInt(END - DATA)],
] as const) {
  bytes.writeBigUInt64LE(value, at);
}

const timespec = Buffer.alloc(16);

/** From struct sock_extended_err. */
export interface SocketError {
  readonly errno: number;
  /** Undefined where this host raised the error itself. */
  readonly icmp: { readonly type: number; readonly code: number; readonly from: Octets } | undefined;
}

export interface Arrival {
  /** The packet's start, valid until the next call. For an error, that of the packet that we sent. */
  readonly data: Buffer;
  readonly size: number;
  /** Who sent it. For an error, whom we sent it to. */
  readonly peer: Octets;
  /** On the clock of `performance.now()`, less the time that it waited for a busy process. */
  readonly time: number;
  readonly error: SocketError | undefined;
}

const data = bytes.subarray(DATA);

function addressAt(at: number): Octets {
  const domain = bytes.readUInt16LE(at);
  if (domain === AF_INET) return bytes.toString('latin1', at + 4, at + 8);
  return domain === AF_INET6 ? bytes.toString('latin1', at + 8, at + 24) : '';
}

function errorAt(at: number): SocketError {
  const icmp = { type: bytes.readUInt8(at + 5), code: bytes.readUInt8(at + 6), from: addressAt(at + 16) };
  return { errno: bytes.readUInt32LE(at), icmp: bytes.readUInt8(at + 4) > ORIGIN_LOCAL ? icmp : undefined };
}

/** The kernel stamps packets with the wall clock. */
function ageMs(timeval: number): number {
  libc.clock_gettime(0, timespec);
  const seconds = timespec.readUInt32LE(0) - bytes.readUInt32LE(timeval);
  return Math.max(0, seconds * 1000 + timespec.readUInt32LE(8) / 1e6 - bytes.readUInt32LE(timeval + 8) / 1000);
}

const isOption = (at: number, [level, name]: SocketOption): boolean =>
  bytes.readInt32LE(at + 8) === level && bytes.readInt32LE(at + 12) === name;

/** Undefined if nothing waits. */
export function receive(fd: number, flags: number): Arrival | undefined {
  bytes.writeUInt32LE(CONTROL - NAME, NAME_LENGTH);
  bytes.writeUInt32LE(DATA - CONTROL, CONTROL_LENGTH);
  const size = libc.recvmsg(fd, bytes, flags);
  if (size < 0) return undefined;
  // Before the age is read, so that a stall between the two makes no packet late.
  const now = performance.now();
  let age = 0;
  let error: SocketError | undefined;
  const end = CONTROL + bytes.readUInt32LE(CONTROL_LENGTH);
  for (let at = CONTROL; at + CMSG_HEADER <= end; at += (bytes.readUInt32LE(at) + 7) & ~7) {
    if (isOption(at, SO_TIMESTAMP)) age = ageMs(at + CMSG_HEADER);
    else if (isOption(at, IPV4.recvErr) || isOption(at, IPV6.recvErr)) error = errorAt(at + CMSG_HEADER);
  }
  return { data, size, peer: addressAt(NAME), time: now - age, error };
}
