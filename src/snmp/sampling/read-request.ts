// A request that reads, described so that it can be asked again in a smaller form.
import { type Oid, SYS_UP_TIME_INSTANCE } from '../oid.js';
import { unspecified } from '../value.js';
import { type Outgoing, PduType } from '../wire/pdu.js';

const SYS_UP_TIME = SYS_UP_TIME_INSTANCE.slice(0, -1) as Oid;

export interface ReadRequest {
  readonly type: 'get' | 'getNext' | 'getBulk';
  readonly names: readonly Oid[];
  /** 1, except in a GETBULK. */
  readonly repetitions: number;
  /** sysUpTime is asked for before the names. */
  readonly riding: boolean;
}

export const single = (type: ReadRequest['type'], name: Oid): ReadRequest => ({
  type,
  names: [name],
  repetitions: 1,
  riding: false,
});

export const GET_SYS_UP_TIME = single('get', SYS_UP_TIME_INSTANCE);

/** The bindings in a full reply. */
export const replySize = ({ names, repetitions, riding }: ReadRequest): number =>
  names.length * repetitions + Number(riding);

/** As much of the request as gives a reply of `size` bindings at most, and 2 at least. */
export function cutTo(request: ReadRequest, size: number): ReadRequest {
  const room = Math.max(2, size) - Number(request.riding);
  const names = request.names.slice(0, room);
  return { ...request, names, repetitions: Math.min(request.repetitions, Math.floor(room / names.length)) };
}

export function toPdu({ type, names, repetitions, riding }: ReadRequest): Outgoing {
  const bindings = names.map(unspecified);
  if (riding) bindings.unshift(unspecified(type === 'get' ? SYS_UP_TIME_INSTANCE : SYS_UP_TIME));
  return type === 'getBulk'
    ? { type: PduType.getBulk, errorStatus: Number(riding), errorIndex: repetitions, bindings }
    : { type: PduType[type], errorStatus: 0, errorIndex: 0, bindings };
}
