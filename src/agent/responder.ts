// RFC 3413's command responder: a request PDU in, its Response-PDU out (RFC 3416 §4.2, RFC 3584 §4).
import { type ErrorStatus, errorCode, SnmpError } from '../snmp/errors.js';
import { type Binding, isException, type Octets, Tag } from '../snmp/value.js';
import { type Pdu, PduType } from '../snmp/wire/pdu.js';
import { bindingSize } from '../snmp/wire/pdu-codec.js';
import { type AccessControl, NOTHING, type Principal, SecurityModel, type View } from '../tables/access.js';
import type { Database } from '../tables/database.js';
import type { Scope } from '../tables/objects.js';
import type { Registry } from '../tables/registry.js';

const MAX_BULK_BINDINGS = 2048;

interface Request {
  readonly pdu: Pdu;
  readonly principal: Principal;
  readonly context: Octets;
  /** The bytes that the reply has room for, in bindings. */
  readonly room: number;
}

/** RFC 3584 §4.4. */
const V1_STATUS: Partial<Record<ErrorStatus, ErrorStatus>> = {
  wrongValue: 'badValue',
  wrongEncoding: 'badValue',
  wrongType: 'badValue',
  wrongLength: 'badValue',
  inconsistentValue: 'badValue',
  noAccess: 'noSuchName',
  notWritable: 'noSuchName',
  noCreation: 'noSuchName',
  inconsistentName: 'noSuchName',
  authorizationError: 'noSuchName',
  resourceUnavailable: 'genErr',
  commitFailed: 'genErr',
  undoFailed: 'genErr',
};

const isV1 = ({ principal }: Request): boolean => principal.securityModel === SecurityModel.v1;

const sizeOf = (bindings: readonly Binding[]): number => bindings.reduce((sum, one) => sum + bindingSize(one), 0);

function success({ pdu }: Request, bindings: readonly Binding[]): Pdu {
  return { type: PduType.response, requestId: pdu.requestId, errorStatus: 0, errorIndex: 0, bindings };
}

function failure(request: Request, error: unknown): Pdu {
  if (!(error instanceof SnmpError)) throw error;
  const status = (isV1(request) && V1_STATUS[error.status]) || error.status;
  const bindings = status === 'tooBig' && !isV1(request) ? [] : request.pdu.bindings;
  return { ...success(request, bindings), errorStatus: errorCode(status), errorIndex: error.index };
}

/** Runs the work for the binding at `at`, and has any refusal name it. */
export function blaming(at: number, work: () => Binding): Binding {
  try {
    return work();
  } catch (error) {
    throw error instanceof SnmpError ? new SnmpError(error.status, error.message, at + 1) : error;
  }
}

function getOrNext(registry: Registry, request: Request, scope: Scope): Binding[] {
  const v1 = isV1(request);
  const find = ({ oid }: Binding): Binding => {
    if (request.pdu.type === PduType.get) return registry.get(oid, scope);
    let found = registry.next(oid, scope);
    while (v1 && found.type === Tag.counter64) found = registry.next(found.oid, scope);
    return found;
  };
  const bindings = request.pdu.bindings.map((binding, at) => {
    const found = blaming(at, () => find(binding));
    if (v1 && (isException(found.type) || found.type === Tag.counter64)) {
      throw new SnmpError('noSuchName', undefined, at + 1);
    }
    return found;
  });
  if (sizeOf(bindings) > request.room) throw new SnmpError('tooBig');
  return bindings;
}

/** RFC 3416 §4.2.3, for `count` names. `next` is given the position and what was found there last. */
export function bulk(
  count: number,
  nonRepeaters: number,
  repetitions: number,
  room: number,
  next: (at: number, last: Binding | undefined) => Binding,
): Binding[] {
  const split = Math.min(Math.max(nonRepeaters, 0), count);
  const latest: Binding[] = [];
  const found: Binding[] = [];
  let left = room;
  const advance = (from: number, to: number): boolean => {
    for (let at = from; at < to; at++) {
      const binding = blaming(at, () => next(at, latest[at]));
      left -= bindingSize(binding);
      if (left < 0 || found.length >= MAX_BULK_BINDINGS) return false;
      latest[at] = binding;
      found.push(binding);
    }
    return true;
  };
  if (!advance(0, split)) return found;
  for (let round = 0; round < repetitions && advance(split, count); round++) {
    if (latest.every(({ type }, at) => at < split || type === Tag.endOfMibView)) break;
  }
  return found;
}

function getBulk(
  registry: Registry,
  { pdu: { bindings, errorStatus, errorIndex }, room }: Request,
  scope: Scope,
): Binding[] {
  return bulk(bindings.length, errorStatus, errorIndex, room, (at, last = bindings[at]) =>
    registry.next((last as Binding).oid, scope),
  );
}

export class CommandResponder {
  constructor(
    private readonly database: Database,
    private readonly access: AccessControl,
  ) {}

  /** Reads are answered at once, and a SET when it is durable. */
  respond(request: Request): Pdu | Promise<Pdu> {
    const { pdu, principal, context } = request;
    try {
      const view = this.access.view(principal, context, pdu.type === PduType.set ? 'write' : 'read');
      if (!view) throw new SnmpError('authorizationError');
      if (pdu.type === PduType.set) return this.#set(request, view);
      const read = pdu.type === PduType.getBulk ? getBulk : getOrNext;
      return success(request, read(this.database.registry, request, { context, view }));
    } catch (error) {
      return failure(request, error);
    }
  }

  #set(request: Request, view: View): Promise<Pdu> {
    const { pdu, principal, context, room } = request;
    if (sizeOf(pdu.bindings) > room) throw new SnmpError('tooBig');
    // A target's context is not a way through to the device.
    if (context !== '') throw new SnmpError(view === NOTHING ? 'noAccess' : 'notWritable', undefined, 1);
    return this.database.set(pdu.bindings, { writers: [principal], origin: 'manager' }, view).then(
      () => success(request, pdu.bindings),
      (error: unknown) => failure(request, error),
    );
  }
}
