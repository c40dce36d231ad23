import type { Octets } from '../../src/snmp/value.js';
import type { Egress } from '../probe-contract.js';
import {
  errno,
  type Family,
  familyOf,
  libc,
  SO_BINDTOIFINDEX,
  SO_DONTROUTE,
  SO_TIMESTAMP,
  SOCK_NONBLOCK_CLOEXEC,
  SOCK_STREAM,
  type SocketOption,
} from './libc.js';

export class SystemError extends Error {
  constructor(
    readonly call: string,
    readonly errno: number,
  ) {
    super(`${call} failed with errno ${errno}`);
  }
}

export function checked(call: string, result: number): number {
  if (result < 0) throw new SystemError(call, errno());
  return result;
}

export function setOption(fd: number, [level, name]: SocketOption, value: number | Buffer): void {
  const bytes = typeof value === 'number' ? Buffer.allocUnsafe(4) : value;
  if (typeof value === 'number') bytes.writeInt32LE(value);
  checked('setsockopt', libc.setsockopt(fd, level, name, bytes, bytes.length));
}

/** struct sockaddr_in or sockaddr_in6. The kernel uses the scope for link-local addresses only. */
export function socketAddress(address: Octets, port: number, scope: number): Buffer {
  const isV4 = address.length === 4;
  const bytes = Buffer.allocUnsafe(isV4 ? 16 : 28).fill(0);
  bytes.writeUInt16LE(familyOf(address).domain, 0);
  bytes.writeUInt16BE(port, 2);
  bytes.write(address, isV4 ? 4 : 8, 'latin1');
  if (!isV4) bytes.writeUInt32LE(scope, 24);
  return bytes;
}

/** A non-blocking socket with all of `egress` applied, or else a SystemError. */
export function openSocket(
  family: Family,
  type: number,
  protocol: number,
  egress: Egress,
  prepare?: (fd: number) => void,
): number {
  const fd = checked('socket', libc.socket(family.domain, type | SOCK_NONBLOCK_CLOEXEC, protocol));
  try {
    if (type !== SOCK_STREAM) {
      setOption(fd, family.recvErr, 1);
      setOption(fd, SO_TIMESTAMP, 1);
    }
    if (egress.dsField !== 0) setOption(fd, family.dsField, egress.dsField);
    if (egress.bypassRouteTable) setOption(fd, SO_DONTROUTE, 1);
    if (egress.ifIndex !== 0) setOption(fd, SO_BINDTOIFINDEX, egress.ifIndex);
    if (egress.source !== '') {
      const source = socketAddress(egress.source, 0, egress.ifIndex);
      checked('bind', libc.bind(fd, source, source.length));
    }
    prepare?.(fd);
    return fd;
  } catch (error) {
    libc.close(fd);
    throw error;
  }
}

/** `size` bytes of the pattern, behind `header` bytes of zero. */
export function filled(header: number, size: number, fill: Octets): Buffer {
  const bytes = Buffer.allocUnsafe(header + size).fill(0);
  return size === 0 || fill === '' ? bytes : bytes.fill(fill, header, undefined, 'latin1');
}
