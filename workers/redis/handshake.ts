// The first words on a connection, said before ioredis gets it. Left to itself, ioredis goes on in database 0 when
// SELECT fails, takes a replica for good, and says nothing while Redis loads.
import { connect, isIP, type Socket } from 'node:net';
import { connect as connectTls } from 'node:tls';
import type { Host, Login, RedisAddress } from './address.js';
import { SILENCE_MS, watchSilence } from './silence.js';
import { secureContextOf } from './tls.js';
import { conditionOf, refusalOf, silent, Trouble } from './trouble.js';

/** It allows for a name server that is down. */
const CONNECT_MS = 10_000;
const MAX_REPLY_BYTES = 1 << 20;

type Reply = string | Error | readonly Reply[];

/** The RESP reply that starts at `from`, and where it ends, once all of it has come. */
function parseReply(text: string, from = 0): readonly [Reply, number] | undefined {
  const lineEnd = text.indexOf('\r\n', from);
  if (lineEnd < 0) return undefined;
  const [type, line] = [text[from], text.slice(from + 1, lineEnd)];
  let end = lineEnd + 2;
  if (type === '+') return [line, end];
  if (type === '-') return [new Error(line), end];
  if (!/^\d+$/.test(line) || !(type === '$' || (type === '*' && from === 0)))
    throw new Error('the answer is not that of a Redis');
  const size = Number(line);
  if (type === '$') return text.length < end + size + 2 ? undefined : [text.slice(end, end + size), end + size + 2];
  const items: Reply[] = [];
  while (items.length < size) {
    const item = parseReply(text, end);
    if (!item) return undefined;
    items.push(item[0]);
    end = item[1];
  }
  return [items, end];
}

export const authWords = ({ username, password }: Login): string[] => (username ? [username, password] : [password]);

export class Handshake {
  readonly socket: Socket;
  readonly #connectMs: number;
  #failure = new Error('the connection was closed');

  constructor({ host, port }: Host, { tls, family, path, connectTimeout = CONNECT_MS }: RedisAddress) {
    const options = path ? { path } : { host, port, family };
    const servername = isIP(host) ? undefined : host;
    const socket = tls
      ? connectTls({ host, ...options, servername, secureContext: secureContextOf(tls) })
      : connect(options);
    this.#connectMs = connectTimeout;
    this.socket = socket.on('error', (error) => {
      this.#failure = error;
    });
  }

  /** Rejects with Redis's error, or the network's. */
  ask(...words: string[]): Promise<Reply> {
    const { socket } = this;
    if (socket.destroyed) return Promise.reject(this.#failure);
    return new Promise((resolve, reject) => {
      let text = '';
      const stopWatching = watchSilence(
        socket,
        () => !socket.connecting,
        (ms) => {
          if (!socket.connecting && ms >= SILENCE_MS) socket.destroy(silent());
          else if (socket.connecting && ms >= this.#connectMs) socket.destroy(new Error('connect ETIMEDOUT'));
        },
      );
      const onClose = (): void => reject(this.#failure);
      const onData = (bytes: Buffer): void => {
        text += bytes.toString('latin1');
        try {
          if (text.length > MAX_REPLY_BYTES) throw new Error('the answer is too long');
          const [reply] = parseReply(text) ?? [];
          if (reply === undefined) return;
          stopWatching();
          socket.off('data', onData).off('close', onClose);
          if (reply instanceof Error) reject(reply);
          else resolve(reply);
        } catch (error) {
          socket.destroy(error as Error);
        }
      };
      socket.on('data', onData).once('close', onClose);
      socket.write(`*${words.length}\r\n${words.map((word) => `$${Buffer.byteLength(word)}\r\n${word}\r\n`).join('')}`);
    });
  }

  /** A server that wants no password is no reason to fail. */
  async logIn(login: Login | undefined): Promise<void> {
    if (!login) return;
    await this.ask('AUTH', ...authWords(login)).catch((error: Error) => {
      if (!/no password is set|without any password configured/.test(error.message)) throw error;
    });
  }

  async select(database: number): Promise<void> {
    if (database === 0) return;
    await this.ask('SELECT', `${database}`).catch((error: Error) => {
      const said = error.message;
      if (!said.startsWith('ERR ') || conditionOf(said) || refusalOf(said)) throw error;
      throw new Trouble(`Redis has no database ${database}`, 'name another, or raise `databases` in Redis', said, true);
    });
  }
}
