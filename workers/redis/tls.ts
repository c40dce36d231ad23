import { X509Certificate } from 'node:crypto';
import { readFileSync, statSync } from 'node:fs';
import { createSecureContext, type SecureContext } from 'node:tls';
import { Redis, type RedisOptions } from 'ioredis';
import type { Tls } from './address.js';
import { Trouble } from './trouble.js';

const MAX_PEM_BYTES = 1 << 20;

const unusable = (said: string): Trouble =>
  new Trouble('the files for TLS to Redis cannot be used', 'give PEM files, and a key without passphrase', said, true);

/** The error leaves the name out, for somebody may have put the key itself in its place. */
function read(option: string, file: string | undefined): Buffer | undefined {
  if (file === undefined) return undefined;
  try {
    const stats = statSync(file);
    if (!stats.isFile() || stats.size > MAX_PEM_BYTES) throw new Error('it is no plain file of up to 1 MiB');
    const pem = readFileSync(file);
    if (!pem.includes('-----BEGIN ')) throw new Error('it is not PEM');
    if (option !== 'key') new X509Certificate(pem);
    return pem;
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw unusable(`the file that the option ${option} names cannot be read (${code ?? message})`);
  }
}

/** ioredis has the authorities of Redis Cloud, and gives them for a name such as RedisCloudFixed. */
const authorityOf = (profile: string | undefined) =>
  profile && new Redis({ lazyConnect: true, tls: { profile } as RedisOptions['tls'] }).options.tls?.ca;

/** Made for each connection, so that a renewed certificate needs no restart. */
export function secureContextOf({ cacert, cert, key = cert, profile }: Tls): SecureContext {
  const files = { ca: read('cacert', cacert) ?? authorityOf(profile), cert: read('cert', cert), key: read('key', key) };
  try {
    return createSecureContext(files);
  } catch (error) {
    throw unusable(`the options cert and key do not name a certificate and its key (${(error as Error).message})`);
  }
}
