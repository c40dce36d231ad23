import { execFile } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { promisify } from 'node:util';
import { freePort, until } from '../harness.mjs';

export async function redisCli(port, ...words) {
  return (await promisify(execFile)('redis-cli', ['-p', port, ...words], { timeout: 20_000 })).stdout.trim();
}

/** A Redis that keeps nothing through a restart but what SAVE wrote. */
export class RedisServer {
  static async start(stage, primary) {
    const server = Object.assign(new RedisServer(), { stage, port: await freePort() });
    await server.start(primary);
    return server;
  }

  async start(primary) {
    const dir = `${this.stage.dir}/redis-${this.port}`;
    mkdirSync(dir, { recursive: true });
    const options = [
      '--port',
      this.port,
      '--bind',
      '127.0.0.1',
      '--dir',
      dir,
      '--save',
      '',
      '--repl-diskless-sync-delay',
      0,
    ];
    if (primary) options.push('--replicaof', '127.0.0.1', primary.port);
    this.process = await this.stage.spawn('redis-server', options, /Ready to accept/);
    if (primary) await this.follows();
  }

  kill() {
    return this.process.stop();
  }

  cli(...words) {
    return redisCli(this.port, ...words);
  }

  /** Sentinel cuts all clients off whenever it changes a server's role. */
  #poll(...words) {
    return this.cli(...words).catch(() => '');
  }

  follows() {
    return until('the replica to be in step', async () =>
      (await this.#poll('INFO', 'replication')).includes('link_status:up'),
    );
  }

  leads() {
    return until('the replica to be promoted', async () => (await this.#poll('ROLE')).startsWith('master'));
  }
}
