// Real Redis servers and sentinels, and an address in front of them that can move, slow down or fall silent.
import { once } from 'node:events';
import { mkdirSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import pino from 'pino';
import { Link } from '../../workers/redis/link.js';
import { RedisPool } from '../../workers/redis/redis-pool.js';
import { JobWorker } from '../../workers/redis/worker.js';
import { freePort, until } from './lab.js';

export async function redisServer(lab, options = [], port = undefined) {
  port ??= await freePort();
  const dir = `${lab.dir}/redis-${port}`;
  mkdirSync(dir, { recursive: true });
  const usual = ['--bind', '127.0.0.1', '--dir', dir, '--save', '', '--repl-diskless-sync-delay', '0'];
  const server = lab.spawn('redis-server', ['--port', `${port}`, ...usual, ...options]);
  await server.prints(/Ready to accept/);
  const cli = async (...words) => (await lab.run('redis-cli', '-p', port, ...words)).out.trim();
  return Object.assign(server, { port, dir, cli, url: `redis://127.0.0.1:${port}` });
}

export async function sentinel(lab, masterPort, lines = [], port = undefined) {
  port ??= await freePort();
  const config = [`port ${port}`, 'bind 127.0.0.1', `sentinel monitor main 127.0.0.1 ${masterPort} 1`, ...lines];
  const server = lab.spawn('redis-server', [lab.file(`sentinel-${port}.conf`, config), '--sentinel']);
  await server.prints(/\+monitor/);
  const cli = async (...words) => (await lab.run('redis-cli', '-p', port, ...words)).out.trim();
  return Object.assign(server, { port, cli });
}

/** A new `target` holds for new connections. Each of `pipes` has what its client `sent`, and can be made `isMute`. */
export async function relay(lab, target) {
  const front = { target, pipes: [], bytesPerSecond: Number.POSITIVE_INFINITY };
  const server = createServer((client) => {
    const [pipe, redis] = [{ sent: '', isMute: false }, connect(front.target, '127.0.0.1')];
    front.pipes.push(pipe);
    const carry = (from, to) => {
      lab.defer(() => from.destroy());
      from.on('error', () => undefined).on('close', () => pipe.isMute || to.destroy());
      from.on('data', async (bytes) => {
        if (from === client) pipe.sent += bytes.toString('latin1', 0, 200);
        from.pause();
        for (let at = 0; at < bytes.length && !pipe.isMute; at += 8192) {
          const piece = bytes.subarray(at, at + 8192);
          const ms = (1000 * piece.length) / front.bytesPerSecond;
          if (ms > 1) await new Promise((done) => setTimeout(done, ms));
          to.write(piece);
        }
        from.resume();
      });
    };
    carry(client, redis);
    carry(redis, client);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  lab.defer(() => void server.close());
  return Object.assign(front, { url: `redis://127.0.0.1:${server.address().port}` });
}

/** A link that keeps the `lines` of its log. It is not open yet. */
export function linkTo(lab, url) {
  const lines = [];
  const log = pino({}, { write: (line) => lines.push(line) });
  const link = new Link({ url, prefix: 'dismand', secret: 'secret' }, log);
  lab.defer(() => link.close());
  return Object.assign(link, { lines, logged: (pattern) => lines.filter((line) => pattern.test(line)) });
}

/** An agent's pool and a worker, on a link each. `works` waits until a task has gone there and back. */
export async function poolAndWorker(lab, url) {
  const links = [linkTo(lab, url), linkTo(lab, url)];
  await Promise.all(links.map((link) => link.open()));
  const pool = await RedisPool.open(links[0]);
  const worker = new JobWorker(links[1], { run: async () => ({ done: true }) });
  lab.defer(() => Promise.all([pool.close(), worker.close()]));
  const deadline = { startWithinMs: 1000, finishWithinMs: 1000 };
  const works = () => until(async () => (await pool.run('lookup', {}, deadline)).done);
  await works();
  return { links, works };
}
