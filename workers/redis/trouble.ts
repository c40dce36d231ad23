// What can be wrong with Redis, in an operator's words.

export class Trouble extends Error {
  constructor(
    /** Holds no address and no name of a user, for `/readyz` shows it to anyone. */
    readonly what: string,
    readonly fix: string,
    /** What Redis or the network said. */
    readonly said: string,
    /** Waiting will not cure it, so a process that is starting gives up. */
    readonly isFinal = false,
  ) {
    super(`${what}: ${said}; ${fix}`);
  }
}

export const UNREACHABLE = 'Redis cannot be reached';
export const REPLICA = 'Redis is a read-only replica';
const ACL_FIX = 'docs/redis.md has the ACL that dismand needs';

export const silent = (): Trouble =>
  new Trouble('Redis does not answer', 'connecting again', 'a connection has fallen silent');

export const replica = (said: string): Trouble =>
  new Trouble(REPLICA, 'waiting for a primary at this address; name the primary, or use redis+sentinel://', said);

/** With a hash tag all keys share a slot, and so one node can serve them. */
export const cluster = (said: string): Trouble =>
  new Trouble(
    'Redis is in cluster mode',
    "use a Redis with cluster-enabled no, or else --redis-prefix '{dismand}' and the node that holds its slot",
    said,
    true,
  );

/** Redis quotes the arguments of a command that it does not know, and those of AUTH are a password. */
export const withoutArguments = (said: string): string => said.replace(/,? with args beginning with.*/s, '');

/** Conditions of the whole server. Before Redis 7, a script's error has the code in its middle. */
const CONDITIONS: readonly (readonly [RegExp, what: string, fix: string])[] = [
  [/(^|[ -])OOM /, 'Redis is full (OOM)', 'raise its maxmemory, or free some memory'],
  [/(^|[ -])MISCONF /, 'Redis cannot save to its disk (MISCONF)', "see Redis's log, and its disk's space and rights"],
  [/^LOADING /, 'Redis is loading its data', 'waiting for it'],
  [/^BUSY /, 'Redis is busy with a script', 'wait for it, or end it with SCRIPT KILL'],
  [/(^|[ -])NOREPLICAS /, 'Redis has too few replicas to write', 'start a replica, or lower min-replicas-to-write'],
  [/^CLUSTERDOWN /, 'Redis is in cluster mode, and the cluster is down', 'see CLUSTER INFO'],
  [/max number of clients/, 'Redis has too many clients', 'raise its maxclients'],
];

export function conditionOf(said: string): Trouble | undefined {
  if (/(^|[ -])READONLY |^MASTERDOWN |^UNBLOCKED .*state changed/.test(said)) return replica(said);
  if (/^(CROSSSLOT|MOVED|ASK|TRYAGAIN) |not allowed in cluster mode/.test(said)) return cluster(said);
  const [, what, fix] = CONDITIONS.find(([pattern]) => pattern.test(said)) ?? [];
  return what && fix ? new Trouble(what, fix, said) : undefined;
}

function missingRight(said: string): readonly [right: string, grant: string] {
  const [, command] = /run the '([\w|-]+)' command/.exec(said) ?? [];
  if (command?.startsWith('eval')) return ['run scripts', '+@scripting'];
  if (command) return [`run ${command.toUpperCase()}`, `+${command}`];
  if (/channel/.test(said)) return ['use the channels of dismand', '&PREFIX:*'];
  if (/\bkeys?\b/.test(said)) return ['use the keys of dismand', '~PREFIX:*'];
  return ['run a command in a script', 'what ACL LOG names'];
}

export function refusalOf(said: string): Trouble | undefined {
  if (/^(WRONGPASS|NOAUTH) |invalid password/.test(said))
    return new Trouble('Redis refuses the password', 'give the right user and password in the URL', said, true);
  if (!/NOPERM |user executing the script|ACL failure in script/.test(said)) return undefined;
  const [right, grant] = missingRight(said);
  return new Trouble(`Redis gives no permission to ${right}`, `grant ${grant} (${ACL_FIX})`, said, true);
}

/** For whatever kept a connection from being made. */
export function troubleOf(error: unknown): Trouble {
  if (error instanceof Trouble) return error;
  const { message, code = '' } = error as NodeJS.ErrnoException;
  // The failure of a name with several addresses has no message.
  const said = withoutArguments(message || code);
  if (/ALERT_(.*CERTIFICATE|UNKNOWN_CA|HANDSHAKE_FAILURE)/.test(code))
    return new Trouble(
      'Redis wants a client certificate that it trusts',
      'end the URL with ?cert=FILE&key=FILE',
      said,
      true,
    );
  if (/CERT|SELF_SIGNED|VERIFY|ERR_SSL/.test(code))
    return new Trouble(
      'TLS to Redis fails',
      'check the port, the certificate, and ?cacert=FILE or NODE_EXTRA_CA_CERTS',
      said,
      true,
    );
  return conditionOf(said) ?? refusalOf(said) ?? new Trouble(UNREACHABLE, 'trying again', said);
}
