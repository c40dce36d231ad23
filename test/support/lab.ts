// One end-to-end test's world: a scratch folder, the built daemon, and real peers on loopback.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { expect, onTestFinished, vi } from 'vitest';
import { SimulatedDevice } from '../../src/cli/demo/device.js';
import { SnmpClient } from '../../src/snmp/client.js';
import { dotted } from '../../src/snmp/oid.js';
import { receiveNotifications } from '../../src/snmp/receiver.js';
import { createUdpSocket } from '../../src/snmp/transport/udp.js';
import { PduType } from '../../src/snmp/wire/pdu.js';

export const BIN = resolve('dist/src/cli/main.js');

export const until = (condition, timeout = 20_000) => vi.waitUntil(condition, { timeout, interval: 25 });
export const eventually = (probe) => expect.poll(probe, { timeout: 20_000 });

const OUTBOX_SIZE = '1.3.6.1.4.1.8072.9999.9999.2981.1.5.1.0';

// Below the ephemeral range, with a block for each of the test files that run side by side.
let portsTaken = Math.floor(Math.random() * 1000);
export async function freePort() {
  const port = 10_000 + Number(process.env.VITEST_POOL_ID ?? 0) * 1000 + (portsTaken++ % 1000);
  const socket = createUdpSocket(4);
  const bound = once(socket, 'listening').then(
    () => true,
    () => false,
  );
  socket.bind(port, '127.0.0.1');
  const isFree = await bound;
  socket.close();
  return isFree ? port : freePort();
}

export class Lab {
  dir = mkdtempSync(join(tmpdir(), 'dismand-test-'));
  env = {
    ...process.env,
    PATH: `${process.env.PATH}:/usr/sbin`,
    MIBS: '',
    SNMPCONFPATH: this.dir,
    SNMP_PERSISTENT_DIR: join(this.dir, 'net-snmp'),
  };
  /** Each: { trapOid, type, values }, with the OID dotted. */
  received = [];
  /** Put before every command, to run it in a network namespace. */
  prefix = [];
  #cleanups = [];

  constructor() {
    mkdirSync(join(this.dir, 'net-snmp/cert_indexes'), { recursive: true });
    onTestFinished(async () => {
      for (const cleanup of this.#cleanups.reverse()) await cleanup();
      rmSync(this.dir, { recursive: true, force: true });
    });
  }

  defer(cleanup) {
    this.#cleanups.push(cleanup);
  }

  file(name, content) {
    writeFileSync(join(this.dir, name), Array.isArray(content) ? `${content.join('\n')}\n` : content);
    return join(this.dir, name);
  }

  spawn(command, args, env = {}) {
    const [program, ...rest] = [...this.prefix, command, ...args];
    const child = spawn(program, rest, {
      cwd: this.dir,
      env: { ...this.env, ...env },
      detached: true,
      stdio: ['ignore', 'pipe', 'pipe'],
    });
    const closed = once(child, 'close');
    child.output = '';
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('data', (text) => {
        child.output += text;
      });
    }
    child.prints = (pattern) =>
      until(() => child.output.match(pattern)).catch(() => {
        throw new Error(`${command} did not print ${pattern}, but:\n${child.output}`);
      });
    child.stop = async (signal = 'SIGKILL') => {
      try {
        process.kill(-child.pid, signal);
      } catch (error) {
        if (error.code !== 'ESRCH') throw error;
      }
      return (await closed)[0];
    };
    let ended = false;
    void closed.then(() => {
      ended = true;
      // A killed faketime leaves these behind, and one that gets the same process id later would not start.
      for (const name of ['sem.faketime_sem', 'faketime_shm']) rmSync(`/dev/shm/${name}_${child.pid}`, { force: true });
    });
    this.defer(() => ended || child.stop());
    return child;
  }

  /** Runs a program to its end. */
  run(...command) {
    return this.execute([...this.prefix, ...command.map(String)]);
  }

  execute([program, ...args]) {
    return new Promise((done) => {
      execFile(
        program,
        args,
        { cwd: this.dir, env: this.env, timeout: 50_000, maxBuffer: 1 << 26 },
        (error, out, err) => done({ code: error ? (error.code ?? -1) : 0, out: out + err }),
      );
    });
  }

  get log() {
    return this.daemon.output;
  }

  /** The entries of the log that have this message. */
  logged(message) {
    const lines = this.log.split('\n').slice(0, -1);
    return lines.filter((line) => line.includes(`"msg":"${message}"`)).map((line) => JSON.parse(line));
  }

  dismand(...args) {
    return this.run(process.execPath, BIN, ...args);
  }

  /** One of Net-SNMP's tools against the daemon. */
  async snmp(tool, ...args) {
    return (await this.run(tool, '-v2c', '-cprivate', '-On', '-Oq', `127.0.0.1:${this.port}`, ...args)).out.trim();
  }

  /** Waits until the outbox has so many entries. */
  outboxHolds(count) {
    return eventually(() => this.snmp('snmpget', '-Ov', OUTBOX_SIZE)).toBe(String(count));
  }

  /** Creates rows, as `rowRequest` describes them, by SET. */
  async create(...requests) {
    const client = new SnmpClient();
    const peer = {
      name: 'lab',
      endpoint: { transport: 'udp', host: '127.0.0.1', port: this.port },
      credentials: { version: '2c', community: 'private' },
      timeoutMs: 10_000,
      retries: 0,
    };
    for (const { table, bindings } of requests) {
      const reply = await client.request(peer, { type: PduType.set, errorStatus: 0, errorIndex: 0, bindings });
      if (reply.errorStatus !== 0)
        throw new Error(`SET ${table}: ${reply.reason ?? `status ${reply.errorStatus} at ${reply.errorIndex}`}`);
    }
    await client.close();
  }

  async device(host) {
    const device = await SimulatedDevice.start(host);
    this.defer(() => device.close());
    return device;
  }

  async receiver(port = 0) {
    const receiver = await receiveNotifications('127.0.0.1', port, ({ trapOid, type, bindings }) =>
      this.received.push({ trapOid: dotted(trapOid), type, values: bindings.map(({ value }) => value) }),
    );
    this.defer(() => receiver.close());
    return `127.0.0.1:${receiver.port}`;
  }

  /** The notifications whose OID starts so. */
  of(prefix) {
    return this.received.filter(({ trapOid }) => `${trapOid}.`.startsWith(`${prefix}.`));
  }

  /** Starts Net-SNMP's snmpd or snmptrapd. */
  async netSnmp(program, lines, address, extraOptions = []) {
    const where = address ?? `127.0.0.1:${await freePort()}`;
    const name = `${program}-${where.replace(/\W/g, '')}`;
    const options = program === 'snmptrapd' ? ['-On', '-n'] : ['-I', '-smux'];
    const child = this.spawn(
      `/usr/sbin/${program}`,
      ['-f', '-Lo', ...options, ...extraOptions, '-C', '-c', this.file(`${name}.cfg`, lines), where],
      { SNMP_PERSISTENT_DIR: join(this.dir, name) },
    );
    await child.prints(/NET-SNMP version/);
    return Object.assign(child, { address: where });
  }

  /** Starts Redis, or starts it again on the same data. */
  async redis(...options) {
    this.redisPort ??= await freePort();
    this.redisUrl = `redis://127.0.0.1:${this.redisPort}`;
    this.env.DISMAND_SECRET ??= 'what agents and workers share';
    const server = this.spawn('redis-server', [
      '--port',
      `${this.redisPort}`,
      '--bind',
      '127.0.0.1',
      '--save',
      '',
      '--appendonly',
      'yes',
      '--appendfsync',
      'always',
      ...options,
    ]);
    await server.prints(/Ready to accept/);
    return server;
  }

  async worker(...options) {
    const worker = this.spawn(process.execPath, [BIN, 'worker', '--redis', this.redisUrl, ...options]);
    await worker.prints(/worker is running/);
    return worker;
  }

  async #poolArguments() {
    if (process.env.TEST_POOL !== 'redis') return [];
    if (!this.redisUrl) await this.redis().then(() => this.worker());
    return ['--redis', this.redisUrl];
  }

  /** Starts the daemon, or starts it again on the same data. */
  async start(lines = this.lines ?? [], args = []) {
    this.port ??= await freePort();
    this.lines = lines;
    const config = this.file('dismand.conf', [
      `agentAddress 127.0.0.1:${this.port}`,
      'rwcommunity private 127.0.0.1',
      ...lines,
    ]);
    this.daemon = this.spawn(process.execPath, [
      BIN,
      'run',
      '--config',
      config,
      '--data-dir',
      'data',
      ...(await this.#poolArguments()),
      ...args,
    ]);
    await this.daemon.prints(/dismand is running/);
    return this;
  }

  /** Runs the `sh` blocks of a page of the manual as one script, on free ports in place of those that it names. */
  async follow(page, ports = []) {
    let script = [...readFileSync(page, 'utf8').matchAll(/^```sh\n(.*?)^```/gms)].map(([, block]) => block).join('\n');
    for (const port of ports) script = script.replaceAll(String(port), await freePort());
    chmodSync(this.file('dismand', ['#!/bin/sh', `exec "${process.execPath}" "${BIN}" "$@"`]), 0o755);
    return this.spawn('bash', ['-e', this.file('page.sh', `${script}\necho "The page has ended."\nwait`)], {
      PATH: `${this.dir}:${this.env.PATH}`,
    });
  }
}
