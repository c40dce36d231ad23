import { type Cipher, createCipheriv, createDecipheriv, createHmac, randomBytes, timingSafeEqual } from 'node:crypto';
import type { AuthKey, PrivKey } from './keys.js';
import type { EngineClock } from './user.js';

const SALT_LENGTH = 8;
const DES_BLOCK = 8;
const AES_BLOCK = 16;

const macOf = ({ hash, key }: AuthKey, message: Buffer): Buffer => createHmac(hash, key).update(message).digest();

/** Fills in the zeroed msgAuthenticationParameters at `at`. */
export function sign(auth: AuthKey, message: Buffer, at: number): void {
  macOf(auth, message).copy(message, at, 0, auth.macLength);
}

/** In constant time. It leaves the parameters zeroed. */
export function verify(auth: AuthKey, message: Buffer, at: number, length: number): boolean {
  if (length !== auth.macLength) return false;
  const claimed = Buffer.allocUnsafe(length);
  message.copy(claimed, 0, at, at + length);
  message.fill(0, at, at + length);
  return timingSafeEqual(claimed, macOf(auth, message).subarray(0, length));
}

/** Processes share keys, so each counts from a random place, in all 64 bits. */
let lastSalt = randomBytes(SALT_LENGTH).readBigUInt64BE();

/** RFC 3414 §8.1.1.1 and RFC 3826 §3.1.2.1. */
function ivOf({ preIv }: PrivKey, { boots, time }: EngineClock, salt: Buffer): Uint8Array {
  if (preIv) return preIv.map((byte, at) => byte ^ (salt[at] as number));
  const iv = Buffer.allocUnsafe(16);
  iv.writeUInt32BE(boots, 0);
  iv.writeUInt32BE(time, 4);
  salt.copy(iv, 8);
  return iv;
}

export function encrypt(priv: PrivKey, engine: EngineClock, plain: Buffer): { data: Buffer; salt: Buffer } {
  const salt = Buffer.allocUnsafe(SALT_LENGTH);
  lastSalt = BigInt.asUintN(64, lastSalt + 1n);
  salt.writeBigUInt64BE(lastSalt);
  const padded = priv.preIv ? Buffer.concat([plain], Math.ceil(plain.length / DES_BLOCK) * DES_BLOCK) : plain;
  return { data: createCipheriv(priv.cipher, priv.key, ivOf(priv, engine, salt)).update(padded), salt };
}

const blockCiphers = new WeakMap<PrivKey, Cipher>();

/**
 * CFB's key stream is the encryption of the IV and of each block of ciphertext but the last (RFC 3826 §3.1.4). So one
 * lasting ECB cipher serves all messages, where a new decipher for each would cost more than decoding it.
 */
function decryptCfb(priv: PrivKey, iv: Uint8Array, data: Buffer): Buffer {
  const cipher = blockCiphers.get(priv) ?? createCipheriv(priv.cipher.replace('cfb', 'ecb'), priv.key, null);
  blockCiphers.set(priv, cipher);
  const stream = cipher.update(Buffer.concat([iv, data], Math.ceil(data.length / AES_BLOCK) * AES_BLOCK));
  for (let at = 0; at < data.length; at++) stream[at] = (stream[at] as number) ^ (data[at] as number);
  return stream.subarray(0, data.length);
}

/** Undefined where the sizes are wrong. A wrong key gives noise. */
export function decrypt(priv: PrivKey, engine: EngineClock, salt: Buffer, data: Buffer): Buffer | undefined {
  if (salt.length !== SALT_LENGTH || (priv.preIv && data.length % DES_BLOCK !== 0)) return undefined;
  const iv = ivOf(priv, engine, salt);
  return priv.preIv
    ? createDecipheriv(priv.cipher, priv.key, iv).setAutoPadding(false).update(data)
    : decryptCfb(priv, iv, data);
}
