import {
  createCipheriv,
  createDecipheriv,
  createSecretKey,
  type KeyObject,
  randomBytes,
  scryptSync,
} from 'node:crypto';

const [NONCE, TAG] = [12, 16];

export class WrongSecret extends Error {
  constructor() {
    super('DISMAND_SECRET is not the secret that the data in Redis was written with');
  }
}

/** AES-256-GCM under DISMAND_SECRET. A label ties each sealed value to its place. */
export class Vault {
  readonly #key: KeyObject;

  /** The salt is fixed, so that processes agree on the key even if Redis loses its data. */
  constructor(secret: string | undefined) {
    if (!secret)
      throw new Error(
        'set DISMAND_SECRET: it encrypts what goes into Redis, and all agents and workers need the same one',
      );
    this.#key = createSecretKey(scryptSync(secret, 'dismand store 1', 32));
  }

  seal(label: string, plain: string | Uint8Array): Buffer {
    const nonce = randomBytes(NONCE);
    const cipher = createCipheriv('aes-256-gcm', this.#key, nonce).setAAD(Buffer.from(label));
    return Buffer.concat([nonce, cipher.update(plain), cipher.final(), cipher.getAuthTag()]);
  }

  open(label: string, sealed: Buffer): string {
    return this.openBytes(label, sealed).toString();
  }

  openBytes(label: string, sealed: Buffer): Buffer {
    try {
      const decipher = createDecipheriv('aes-256-gcm', this.#key, sealed.subarray(0, NONCE), { authTagLength: TAG });
      const plain = decipher
        .setAAD(Buffer.from(label))
        .setAuthTag(sealed.subarray(-TAG))
        .update(sealed.subarray(NONCE, -TAG));
      decipher.final();
      return plain;
    } catch {
      throw new WrongSecret();
    }
  }
}
