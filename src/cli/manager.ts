import { credentialsOf, defaultSession, SESSION_OPTIONS } from '../config/targets/snmpcmd.js';
import { expandSecret } from '../config/text/secrets.js';
import { formatEndpoint, parseEndpoint } from '../snmp/address.js';
import { isFailure, SnmpClient } from '../snmp/client.js';
import { errorStatus, type Failure, SnmpError } from '../snmp/errors.js';
import type { Credentials, Peer } from '../snmp/peer.js';
import { DeviceReader } from '../snmp/sampling/device-reader.js';
import { bindingsOf, type Query, type Reading } from '../snmp/sampling/sample.js';
import type { Binding, Octets } from '../snmp/value.js';
import { PduType } from '../snmp/wire/pdu.js';
import { ExitError } from './terminal.js';

/** snmpcmd's options, by their letters. */
export type AgentOptions = Readonly<Record<string, unknown>>;

const UNREACHABLE = 3;

const HINTS: Partial<Record<string, string>> = {
  noAccess: 'that takes a community or user that may write',
  notWritable: 'is it older than this command?',
  resourceUnavailable: 'it has as many of these as it takes',
};

/** Throws what `set` threw, a refusal in words. */
export function explainRefusal(error: unknown): never {
  if (!(error instanceof SnmpError)) throw error;
  throw new Error([`the agent answered ${error.status}`, HINTS[error.status]].filter(Boolean).join('; '));
}

/** A command's session with a running agent. */
export class Manager {
  readonly #client = new SnmpClient();
  readonly #reader = new DeviceReader(this.#client);
  readonly #peer: Peer;
  readonly #contextName: Octets;

  constructor(address: string, given: AgentOptions, credentials?: Credentials) {
    const session = defaultSession();
    for (const [flag, take] of Object.entries(SESSION_OPTIONS)) {
      const value = given[flag.slice(1)];
      if (typeof value === 'string') Object.assign(session, take(expandSecret(value, '.')));
    }
    const endpoint = parseEndpoint(address, { defaultPort: 161 });
    if (endpoint.transport === 'unix') throw new Error('the agent must be on UDP or TCP');
    this.#peer = {
      name: address,
      endpoint,
      credentials: credentials ?? credentialsOf(session),
      timeoutMs: session.timeoutMs,
      retries: session.retries,
    };
    this.#contextName = session.contextName ?? '';
  }

  /** For each query, the instances that there are. */
  async read(queries: readonly Query[]): Promise<(readonly Binding[])[]> {
    const { readings } = await this.#reader.read(
      this.#peer,
      this.#contextName,
      queries,
      false,
      Number.POSITIVE_INFINITY,
    );
    const failure = readings.find((reading) => reading.failure)?.failure;
    if (failure) throw this.#error(failure);
    return queries.map(({ oid }, at) => bindingsOf(oid, readings[at] as Reading));
  }

  /** A refusal is an SnmpError. */
  async set(bindings: readonly Binding[]): Promise<void> {
    const reply = await this.#client.request(
      this.#peer,
      { type: PduType.set, errorStatus: 0, errorIndex: 0, bindings },
      { contextName: this.#contextName },
    );
    if (isFailure(reply)) throw this.#error(reply);
    if (reply.errorStatus !== 0) throw new SnmpError(errorStatus(reply.errorStatus), undefined, reply.errorIndex);
  }

  #error({ reason, detail }: Failure): Error {
    const hint = reason === 'noResponse' ? 'is it running, and is the community right?' : detail;
    return new ExitError(`${formatEndpoint(this.#peer.endpoint)}: ${reason}${hint ? `; ${hint}` : ''}`, UNREACHABLE);
  }
}
