// The socket calls of 64-bit Linux, for what node:dgram and node:net do not offer.
import { constants, endianness } from 'node:os';
import koffi from 'koffi';

if (process.platform !== 'linux' || !['x64', 'arm64', 'riscv64'].includes(process.arch) || endianness() !== 'LE') {
  throw new Error('probes need Linux on x86-64, ARM64 or RISC-V');
}

const self = koffi.load(null);

type Call = (...args: (number | bigint | Buffer)[]) => number;
const declare = (prototype: string): Call => self.func(prototype);

export const libc = {
  socket: declare('int socket(int, int, int)'),
  close: declare('int close(int)'),
  bind: declare('int bind(int, const void *, uint32_t)'),
  connect: declare('int connect(int, const void *, uint32_t)'),
  setsockopt: declare('int setsockopt(int, int, int, const void *, uint32_t)'),
  getsockopt: declare('int getsockopt(int, int, int, void *, void *)'),
  sendto: declare('int sendto(int, const void *, size_t, int, const void *, uint32_t)'),
  recvmsg: declare('int recvmsg(int, void *, int)'),
  clock_gettime: declare('int clock_gettime(int, void *)'),
};

export const errno = (): number => koffi.errno();
export const ERRNO = constants.errno;

export const AF_INET = 2;
export const AF_INET6 = 10;
export const SOCK_STREAM = 1;
export const SOCK_DGRAM = 2;
export const SOCK_RAW = 3;
export const SOCK_NONBLOCK_CLOEXEC = 0x80800;
export const MSG_ERRQUEUE = 0x2000;

export type SocketOption = readonly [level: number, name: number];

export const SO_ERROR: SocketOption = [1, 4];
export const SO_DONTROUTE: SocketOption = [1, 5];
export const SO_SNDBUF: SocketOption = [1, 7];
export const SO_RCVBUF: SocketOption = [1, 8];
export const SO_TIMESTAMP: SocketOption = [1, 29];
export const SO_BINDTOIFINDEX: SocketOption = [1, 62];
export const TCP_INFO: SocketOption = [6, 11];

/** What differs between the two IP versions. */
export interface Family {
  readonly domain: number;
  readonly icmp: number;
  readonly echoRequest: number;
  readonly echoReply: number;
  readonly icmpFilter: SocketOption;
  readonly dsField: SocketOption;
  readonly ttl: SocketOption;
  readonly mtuDiscover: SocketOption;
  readonly recvErr: SocketOption;
}

export const IPV4: Family = {
  domain: AF_INET,
  icmp: 1,
  echoRequest: 8,
  echoReply: 0,
  icmpFilter: [255, 1],
  dsField: [0, 1],
  ttl: [0, 2],
  mtuDiscover: [0, 10],
  recvErr: [0, 11],
};

export const IPV6: Family = {
  domain: AF_INET6,
  icmp: 58,
  echoRequest: 128,
  echoReply: 129,
  icmpFilter: [58, 1],
  dsField: [41, 67],
  ttl: [41, 16],
  mtuDiscover: [41, 23],
  recvErr: [41, 25],
};

export const familyOf = (address: string): Family => (address.length === 4 ? IPV4 : IPV6);

/** Memory that does not move, for structures that point at each other. */
export function pinned(size: number): { readonly bytes: Buffer; readonly address: bigint } {
  const pointer: unknown = koffi.alloc('uint8_t', size);
  return { bytes: Buffer.from(koffi.view(pointer, size)), address: koffi.address(pointer) };
}

export interface Poll {
  close(): void;
}

/** Calls `ready` while the descriptor is readable (or writable), or has an error. */
export function poll(fd: number, event: 'readable' | 'writable', ready: () => void): Poll {
  let open = true;
  const options = { [event]: true };
  // The first argument is libuv's status, whatever koffi's typings say. After an error libuv stops watching.
  const onEvent = (status: unknown): void => {
    ready();
    if (open && typeof status === 'number' && status < 0) handle.start(options, onEvent);
  };
  const handle = koffi.node.poll(fd, options, onEvent);
  return {
    close() {
      open = false;
      handle.stop();
      // Not from inside its own callback.
      setImmediate(() => handle.close());
    },
  };
}
