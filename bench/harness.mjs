// What the benchmark and the fault runs share: processes, a manager, a receiver, and CPU accounting. All is on loopback.
import { fork, spawn } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { Names } from '../dist/src/smi/names.js';
import { SnmpClient } from '../dist/src/snmp/client.js';
import { LearntLimits } from '../dist/src/snmp/sampling/learnt-limits.js';
import { bindingsOf } from '../dist/src/snmp/sampling/sample.js';
import { SampleRun } from '../dist/src/snmp/sampling/sample-run.js';
import { createUdpSocket } from '../dist/src/snmp/transport/udp.js';
import { unspecified } from '../dist/src/snmp/value.js';
import { decodeMessage, encodeMessage } from '../dist/src/snmp/wire/message.js';
import { PduType } from '../dist/src/snmp/wire/pdu.js';

export { sleep };
export const BIN = fileURLToPath(new URL('../dist/src/cli/main.js', import.meta.url));
export const names = new Names();
export const oidOf = (name) => names.resolve(name).oid;
export const range = (count) => Array.from({ length: count }, (_, at) => at);
export const isDead = (device, deadEvery) => deadEvery > 0 && device % deadEvery === deadEvery - 1;

export async function until(what, condition, ms = 60_000) {
  for (const end = performance.now() + ms; !(await condition()); await sleep(10)) {
    if (performance.now() > end) throw new Error(`waited ${ms / 1000} s for ${what}`);
  }
}

export async function boundSocket(port = 0) {
  const socket = createUdpSocket(4);
  await Promise.all([once(socket, 'listening'), socket.bind(port, '127.0.0.1')]);
  return socket;
}

export async function freePort() {
  const socket = await boundSocket();
  const { port } = socket.address();
  socket.close();
  return port;
}

/** User and system time of all threads. */
export function cpuSeconds(...children) {
  const ticks = children.flatMap(({ pid }) =>
    readFileSync(`/proc/${pid}/stat`, 'utf8').replace(/.*\) /, '').split(' ').slice(11, 13),
  );
  return ticks.reduce((sum, one) => sum + Number(one), 0) / 100;
}

export const mebibytes = ({ pid }, field) =>
  Number(new RegExp(`${field}:\\s*(\\d+)`).exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) / 1024;

/** One scenario's processes and scratch folder. */
export class Stage {
  dir = mkdtempSync(join(tmpdir(), 'dismand-bench-'));
  env = { ...process.env, MIBS: '', SNMP_PERSISTENT_DIR: this.dir, DISMAND_SECRET: 'for the benchmark only' };
  client = new SnmpClient();
  /** Each: { name, upTime, values }. */
  received = [];
  /** Whether the receiver takes the next datagram, or sends the next acknowledgement. */
  passes = () => true;
  cleanups = [];

  static async with(scenario) {
    const stage = new Stage();
    try {
      return await scenario(stage);
    } finally {
      for (const cleanup of stage.cleanups.reverse()) await cleanup();
      await stage.client.close();
      rmSync(stage.dir, { recursive: true, force: true });
    }
  }

  file(name, lines) {
    writeFileSync(join(this.dir, name), `${lines.join('\n')}\n`);
    return join(this.dir, name);
  }

  #own(child) {
    const exited = once(child, 'exit');
    child.stop = (signal = 'SIGKILL') => Promise.all([exited, child.kill(signal)]);
    this.cleanups.push(() => child.stop());
    return child;
  }

  async spawn(command, args, ready, env = {}) {
    const child = this.#own(spawn(command, args, { cwd: this.dir, env: { ...this.env, ...env } }));
    child.output = '';
    const logFile = process.env.LOGS && join(process.env.LOGS, `${basename(command)}-${child.pid}.log`);
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('data', (text) => {
        child.output = (child.output + text).slice(-4e6);
        if (logFile) appendFileSync(logFile, text);
      });
    }
    await until(command, () => {
      if (child.exitCode !== null) throw new Error(`${command} ended: ${child.output}`);
      return ready.test(child.output);
    });
    return child;
  }

  #fork(file, argument) {
    return this.#own(fork(fileURLToPath(new URL(file, import.meta.url)), [JSON.stringify(argument)], { execArgv: [] }));
  }

  /** Simulated devices, in a process of their own. */
  async fleet(options) {
    const child = this.#fork('fleet.mjs', options);
    const [ports] = await once(child, 'message');
    const ask = async (message) => (await Promise.all([once(child, 'message'), child.send(message)]))[0][0];
    return { ports, ask };
  }

  async redis() {
    this.redisPort = await freePort();
    const server = await this.spawn(
      'redis-server',
      ['--port', this.redisPort, '--bind', '127.0.0.1', '--save', '', '--appendonly', 'yes', '--appendfsync', 'always'],
      /Ready to accept/,
    );
    this.storeArguments = ['--redis', `redis://127.0.0.1:${this.redisPort}`];
    return [
      server,
      await this.spawn(
        process.execPath,
        [...this.#profiling('worker'), BIN, 'worker', ...this.storeArguments],
        /is running/,
      ),
    ];
  }

  #profiling(name) {
    return process.env.PROFILE
      ? ['--cpu-prof', `--cpu-prof-dir=${process.env.PROFILE}`, `--cpu-prof-name=${name}.cpuprofile`]
      : [];
  }

  async #receiver() {
    const socket = await boundSocket();
    this.cleanups.push(() => socket.close());
    socket.on('message', (bytes, from) => {
      if (!this.passes()) return;
      const message = decodeMessage(bytes);
      const [upTime, trapOid, ...values] = message.pdu.bindings.map(({ value }) => value);
      this.received.push({ name: names.nameOf(trapOid), upTime, values });
      if (this.passes())
        socket.send(
          encodeMessage({ ...message, pdu: { ...message.pdu, type: PduType.response } }),
          from.port,
          from.address,
        );
    });
    return socket.address().port;
  }

  /** Starts the daemon, or starts it again on the same data. */
  async start(lines = this.lines, env = {}, ready = /is running/) {
    this.lines = lines;
    this.port ??= await freePort();
    this.receiverPort ??= await this.#receiver();
    const config = this.file(`conf-${this.port}`, [
      `agentAddress 127.0.0.1:${this.port}`,
      'rwcommunity private',
      `informsink 127.0.0.1:${this.receiverPort}`,
      ...lines,
    ]);
    const args = [
      ...this.#profiling('agent'),
      BIN,
      'run',
      '--config',
      config,
      '--data-dir',
      this.dataDir ?? 'data',
      ...(this.storeArguments ?? []),
    ];
    this.daemon = await this.spawn(process.execPath, args, ready, env);
    return this.daemon;
  }

  of(prefix) {
    return this.received.filter(({ name }) => name.startsWith(prefix));
  }

  peer(timeoutMs = 10_000, port = this.port) {
    return {
      name: 'agent',
      endpoint: { transport: 'udp', host: '127.0.0.1', port },
      credentials: { version: '2c', community: 'private' },
      timeoutMs,
      retries: 0,
    };
  }

  /** The error status, or undefined for no answer. */
  async set(bindings, timeoutMs, port) {
    return (
      await this.client.request(this.peer(timeoutMs, port), {
        type: PduType.set,
        errorStatus: 0,
        errorIndex: 0,
        bindings,
      })
    ).errorStatus;
  }

  async get(name) {
    const reply = await this.client.request(this.peer(), {
      type: PduType.get,
      errorStatus: 0,
      errorIndex: 0,
      bindings: [unspecified(oidOf(name))],
    });
    if (reply.reason) throw new Error(`the agent did not answer a GET of ${name}`);
    return reply.bindings[0].value;
  }

  async walk(...roots) {
    const queries = roots.map((root) => ({ oid: oidOf(root), wildcard: true }));
    const { readings } = await new SampleRun(this.client, this.peer(), {}, new LearntLimits(), false).run(queries);
    if (!readings.every(({ complete }) => complete)) throw new Error(`the walk of ${roots} failed`);
    return readings.flatMap((reading, at) => bindingsOf(queries[at].oid, reading));
  }

  /** Times GETs while `work` runs, and gives the times in milliseconds, in order. */
  async latencies(work) {
    const child = this.#fork('gets.mjs', this.port);
    const exited = once(child, 'exit');
    const reply = async () => (await Promise.race([once(child, 'message'), exited.then(() => [])]))[0];
    await reply();
    child.send('begin');
    await work();
    child.send('end');
    const times = await reply();
    if (!times) throw new Error('the agent did not answer a GET');
    await exited;
    return times.sort((a, b) => a - b);
  }
}

/** Runs the scenarios that the command line names, or all. Each gives rows of [what, result, target, whether it is met]. */
export async function runAll(scenarios, named = process.argv.slice(2)) {
  const wanted = named.length > 0 ? named : Object.keys(scenarios);
  console.log('| Work | Result | Target | |\n|---|---|---|---|');
  for (const name of wanted) {
    if (!scenarios[name]) throw new Error(`the scenarios are ${Object.keys(scenarios).join(', ')}`);
    for (const [what, result, target, met] of await scenarios[name]()) {
      console.log(`| ${what} | ${result} | ${target} | ${met ? 'met' : '**missed**'} |`);
      if (!met) process.exitCode = 1;
    }
  }
}
