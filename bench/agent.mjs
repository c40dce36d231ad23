// The cost of the agent's own work: GETs, pings, many rows, and a storm of alarms.
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { promisify } from 'node:util';
import { mteTriggerTable } from '../dist/src/mibs/event/tables.js';
import { rowRequest } from '../dist/src/tables/row-request.js';
import { cpuSeconds, freePort, oidOf, range, Stage, sleep, until } from './harness.mjs';

const GETS = 100_000;

export const costOfGet = (program) =>
  Stage.with(async (stage) => {
    stage.port = await freePort();
    const snmpdArguments = [
      '-f',
      '-Lo',
      '-C',
      '-c',
      stage.file('snmpd.cfg', ['rocommunity private', 'dontLogTCPWrappersConnects yes']),
      '-I',
      '-smux',
      `127.0.0.1:${stage.port}`,
    ];
    const child = await (program === 'snmpd'
      ? stage.spawn('/usr/sbin/snmpd', snmpdArguments, /NET-SNMP version/)
      : stage.start([]));
    const ask = async (count) => {
      for (let left = count; left > 0; left--) await stage.get('1.3.6.1.2.1.1.3.0');
    };
    await ask(GETS / 5);
    const before = cpuSeconds(child);
    await ask(GETS);
    return ((cpuSeconds(child) - before) * 1e6) / GETS;
  });

const HOSTS = range(10_000).map((at) => `127.1.${Math.floor(at / 250)}.${(at % 250) + 1}`);

export const costOfPing = () =>
  Stage.with(async (stage) => {
    const port = await freePort();
    const daemon = await stage.start([
      `httpAddress 127.0.0.1:${port}`,
      ...HOSTS.map((host, at) => `ping -r 10 p${at} ${host}`),
    ]);
    const replies = async () =>
      Number(
        /"ping",status="responseReceived"\} (\d+)/.exec(
          await (await fetch(`http://127.0.0.1:${port}/metrics`)).text(),
        )[1],
      );
    await sleep(12_000);
    const [count, cpu] = [await replies(), cpuSeconds(daemon)];
    await sleep(30_000);
    const cost = ((cpuSeconds(daemon) - cpu) * 1e6) / ((await replies()) - count);
    if (stage.of('pingTestFailed').length > 0) throw new Error('a ping of loopback failed');
    if (process.env.PROFILE) await daemon.stop('SIGTERM');
    return cost;
  });

export const costOfFping = () =>
  Stage.with(async (stage) => {
    const script = `TIMEFORMAT='%U %S'; time fping -q -i 0.05 -c 5 -p 1000 -f ${stage.file('hosts', HOSTS)} 2>/dev/null`;
    const [user, system] = (await promisify(execFile)('bash', ['-c', script])).stderr.split(' ').map(Number);
    return ((user + system) * 1e6) / (5 * HOSTS.length);
  });

async function timed(work) {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}

/** Seconds for each step. */
export const manyTriggers = (count) =>
  Stage.with(async (stage) => {
    await stage.start([]);
    const values = { mteTriggerValueID: oidOf('sysServices.0'), mteTriggerFrequency: 60, mteTriggerEnabled: true };
    const create = await timed(async () => {
      for (const at of range(count))
        if ((await stage.set(rowRequest(mteTriggerTable, ['bench', `t${at}`], values).bindings)) !== 0)
          throw new Error('a SET failed');
    });
    const columns = range(13).map((at) => `mteTriggerEntry.${at + 3}`);
    const walk = await timed(async () => {
      if ((await stage.walk(...columns)).length !== columns.length * count) throw new Error('the walk lacks rows');
    });
    await stage.daemon.stop('SIGTERM');
    const restart = await timed(() => stage.start());
    await until('all triggers to run', async () => (await stage.get('mteResourceSampleInstances.0')) === count);
    return { create, walk, restart };
  });

/** For one round, each port's counter has grown by far too much. `informs` has the count of each one's objects. */
const STORMS = {
  trigger: {
    lines: ['monitor -T d -r 2 -D -o ifHCOutOctets m ifHCInOctets > 10000000000'],
    informs: { mteTriggerFired: 6 },
  },
  rule: {
    lines: [
      'alarm m',
      '  on d',
      '  every 2s',
      '  when delta(ifHCInOctets) > 10000000000',
      '  say {label} took {delta(ifHCInOctets)} octets, and has sent {ifHCOutOctets}',
    ],
    informs: { dismandAlarmRaised: 8, dismandAlarmEnded: 9 },
  },
};

/** The ids of the alarms that it was sent, by their state. */
async function webhook(stage) {
  const told = { raised: new Set(), recovered: new Set() };
  const server = createServer(async (request, response) => {
    for (const { id, state } of (await json(request)).alarms) told[state]?.add(id);
    response.end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  stage.cleanups.push(() => server.close());
  return { url: `http://127.0.0.1:${server.address().port}/`, ...told };
}

/** All alarms are raised in one round and end in the next. `delivered` is the least that a receiver got of either. */
export const storm = (count, kind = 'trigger') =>
  Stage.with(async (stage) => {
    const { lines, informs } = STORMS[kind];
    const fleet = await stage.fleet({ devices: 1, ports: count });
    const { url, raised, recovered } = await webhook(stage);
    await stage.start([`target d d -c public 127.0.0.1:${fleet.ports[0]}`, `webhook ${url}`, ...lines]);
    let rounds = 0;
    await until('three rounds', async () => {
      rounds += (await fleet.ask({})).rounds[0].length;
      return rounds >= 3;
    });
    const isTold = () => recovered.size >= count && stage.received.length > Object.keys(informs).length * count;
    let seconds;
    const times = await stage.latencies(async () => {
      await fleet.ask({ plant: range(count).map((at) => ({ device: 0, fault: 'jump', port: at + 1 })) });
      seconds = await timed(() => until('all alarms to be told', isTold));
    });
    if (process.env.PROFILE) await stage.daemon.stop('SIGTERM');
    const informed = Object.entries(informs).map(([name, length]) => {
      const whole = stage.of(name).filter(({ values }) => values.length === length);
      return new Set(whole.map(({ values }) => `${values[2]} ${values[3]}`)).size;
    });
    return { delivered: Math.min(raised.size, recovered.size, ...informed), seconds, slowest: times.at(-1) };
  });

/** Milliseconds to answer the status page's request, with this many dead targets, each an alarm, and then with a filter. */
export const statusPage = (count) =>
  Stage.with(async (stage) => {
    const [port, nobody] = [await freePort(), await freePort()];
    const targets = range(count).map(
      (at) => `target d${at} all -c public -t 0.1 -r 0 127.1.${Math.floor(at / 250)}.${(at % 250) + 1}:${nobody}`,
    );
    await stage.start([`httpAddress 127.0.0.1:${port}`, ...targets, 'monitor -T all -r 5 m ifMtu > 1']);
    const report = async (filter) => (await fetch(`http://127.0.0.1:${port}/api/alarms?q=${filter}`)).json();
    await until(
      'all targets to be down',
      async () => (await sleep(500).then(() => report(''))).summary.alarms === count,
    );
    return [(await timed(() => report(''))) * 1000, (await timed(() => report('d77'))) * 1000];
  });
