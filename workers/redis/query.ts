// What may follow the ? of a Redis URL. Release 0.1.0 handed all of it to ioredis, where only a part took effect.

const FOR_ALL = 'db family username password tls cacert cert key connectionName connectTimeout socketTimeout';
const FOR_ONE_SERVER = `${FOR_ALL} port path`.split(' ');
const FOR_SENTINELS = `${FOR_ALL} sentinelUsername sentinelPassword`.split(' ');
/** Switches of ioredis that, when on, ask for what dismand does anyway. */
const ALWAYS_ON = ['noDelay', 'enableReadyCheck', 'autoResubscribe', 'disableClientInfo'];

/** Options of other clients, and what takes their place. */
const FOREIGN: readonly (readonly [RegExp, string])[] = [
  [/^keyPrefix$/i, 'use --redis-prefix'],
  [/^(ssl|tls)$/i, 'for TLS, begin the URL with rediss://'],
  [/^(ca|rejectUnauthorized|ssl_(ca_certs|cert_reqs|certfile|keyfile))$/, 'name the files with cacert, cert and key'],
  [/^(sentinel(s|Username|Password)|name|role)$/, 'for Sentinel, use redis+sentinel://HOST:PORT/MASTER'],
  [/^(host|port|path)$/, 'give the address before the ?'],
  [/^(timeout|commandTimeout|keepAlive|maxRetriesPerRequest|lazyConnect|enableOfflineQueue)$/, 'leave it out'],
];

export const isOff = (value: string): boolean => /^(false|0|no|off)$/i.test(value);

export const badOption = (name: string, why: string): Error => new Error(`the option ${name} in the Redis URL ${why}`);

/** Refuses any option that would have no effect. */
export function checkedOptions(
  pairs: readonly (readonly [name: string, value: string])[],
  hasSentinels: boolean,
): Map<string, string> {
  const known = hasSentinels ? FOR_SENTINELS : FOR_ONE_SERVER;
  const options = new Map<string, string>();
  // After a ? or & that a password should have escaped, what looks like a name is more of the password.
  let mayBeSecret = pairs.some((pair) => pair.join().includes('@'));
  for (const [at, [name, value]] of pairs.entries()) {
    if (!known.includes(name) && !(ALWAYS_ON.includes(name) && value && !isOff(value))) {
      const [, advice] = FOREIGN.find(([pattern]) => pattern.test(name)) ?? [];
      if (advice) throw badOption(name, `is not supported; ${advice}`);
      const why = `is not supported; the options are ${known.join(', ')}`;
      if (ALWAYS_ON.includes(name) || (!mayBeSecret && /^[a-z][\w.-]{0,39}$/i.test(name))) throw badOption(name, why);
      throw badOption(`number ${at + 1}`, `${why}; in a password, write ? & as %3F %26`);
    }
    if ((options.get(name) ?? value) !== value) throw badOption(name, 'is given twice');
    options.set(name, value);
    mayBeSecret ||= /password/i.test(name);
  }
  return options;
}
