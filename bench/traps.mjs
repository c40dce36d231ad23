// What a notification sets off: how soon the webhook hears, and what a flood of them costs.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { createUdpSocket } from '../dist/src/snmp/transport/udp.js';
import { Tag } from '../dist/src/snmp/value.js';
import { encodeMessage } from '../dist/src/snmp/wire/message.js';
import { PduType } from '../dist/src/snmp/wire/pdu.js';
import { cpuSeconds, freePort, mebibytes, oidOf, range, Stage, sleep, until } from './harness.mjs';

const PORT_DOWN = ['alarm down', 'on prompted', 'every 5m', 'where ifAdminStatus == up', 'when ifOperStatus == down'];
const bindings = [
  { oid: oidOf('sysUpTime.0'), type: Tag.timeTicks, value: 5 },
  { oid: oidOf('snmpTrapOID.0'), type: Tag.objectId, value: oidOf('linkDown') },
];
const pdu = { type: PduType.trap, requestId: 1, errorStatus: 0, errorIndex: 0, bindings };
const LINK_DOWN = encodeMessage({ version: '2c', community: 'public', pdu });

const addressOf = (device) => `127.1.${Math.floor(device / 250)}.${(device % 250) + 1}`;
const targetLine = (device, port) =>
  `target p${device} prompted --trap-from ${addressOf(device)} -c public 127.0.0.1:${port}`;

async function trap(device, port) {
  const socket = createUdpSocket(4);
  await Promise.all([once(socket, 'listening'), socket.bind(0, addressOf(device))]);
  await new Promise((sent) => socket.send(LINK_DOWN, port, '127.0.0.1', sent));
  socket.close();
}

/** In milliseconds, in order: once for each of 20 switches. */
const trapToWebhook = (isOnRedis) =>
  Stage.with(async (stage) => {
    const heardAt = [];
    const hook = createServer((request, response) =>
      request.resume().on('end', () => response.end(String(heardAt.push(performance.now())))),
    );
    await once(hook.listen(0, '127.0.0.1'), 'listening');
    stage.cleanups.push(() => hook.close().closeAllConnections());
    const [fleet, port] = [await stage.fleet({ devices: 20 }), await freePort()];
    if (isOnRedis) await stage.redis();
    await stage.start([
      `trapAddress udp:127.0.0.1:${port}`,
      `webhook --wait 0 http://127.0.0.1:${hook.address().port}/`,
      ...fleet.ports.map((at, device) => targetLine(device, at)),
      ...PORT_DOWN,
      'prompt yes',
    ]);
    await sleep(3000);
    const times = [];
    for (const device of range(20)) {
      await fleet.ask({ plant: [{ device, fault: 'down', port: 1 }] });
      const sentAt = performance.now();
      await trap(device, port);
      await until('the webhook', () => heardAt.length > device, 10_000);
      times.push(heardAt[device] - sentAt);
      await sleep(100);
    }
    return times.sort((a, b) => a - b);
  });

export async function trapDelay() {
  const rows = [];
  for (const isOnRedis of [false, true]) {
    const times = await trapToWebhook(isOnRedis);
    rows.push([
      `From a trap to a webhook with \`--wait 0\`${isOnRedis ? ', through Redis' : ''}`,
      `median ${times[10].toFixed(0)} ms, slowest ${times.at(-1).toFixed(0)} ms`,
      'under 500 ms',
      times.at(-1) < 500,
    ]);
  }
  return rows;
}

const [SENDERS, WATCHED, PERIOD_MS, PHASE_MS] = [10_000, 100, 2000, 10_000];
/** Memory grows until each sender has been sampled and has as many notifications as are kept of it. */
const FLOOD_PHASES = 12;

/** The senders are targets that share 100 simulated switches. Another 100 are sampled regularly, and time their rounds. */
export const trapFlood = () =>
  Stage.with(async (stage) => {
    const [watched, flooded] = [await stage.fleet({ devices: WATCHED }), await stage.fleet({ devices: 100 })];
    const port = await freePort();
    const daemon = await stage.start([
      `trapAddress udp:127.0.0.1:${port}`,
      ...watched.ports.map((at, device) => `target d${device} watched -c public 127.0.0.1:${at}`),
      ...range(SENDERS).map((device) => targetLine(device, flooded.ports[device % 100])),
      ...['alarm busy', 'on watched', `every ${PERIOD_MS / 1000}`, 'when rate(ifHCInOctets) > 100M'],
      ...PORT_DOWN,
      'prompt yes',
    ]);
    let sent = 0;
    const phase = async (isFlooded) => {
      const [start, cpu] = [await watched.ask({}), cpuSeconds(daemon)];
      for (const end = performance.now() + PHASE_MS; performance.now() < end; await sleep(10))
        if (isFlooded) await Promise.all(range(50).map(() => trap(sent++ % SENDERS, port)));
      const { rounds, now } = await watched.ask({});
      const gaps = rounds.flatMap((times, device) =>
        [...times, now].map((time, at) => time - (times[at - 1] ?? start.rounds[device].at(-1) ?? start.now)),
      );
      const share = ((cpuSeconds(daemon) - cpu) * 100_000) / (now - start.now);
      return { share, late: Math.max(...gaps) - PERIOD_MS, memory: mebibytes(daemon, 'VmRSS') };
    };
    await sleep(PHASE_MS);
    const [calm, before, phases] = [await phase(false), await flooded.ask({}), []];
    for (const _phase of range(FLOOD_PHASES)) phases.push(await phase(true));
    if ((await flooded.ask({})).requests - before.requests < SENDERS) throw new Error('the traps prompted few samples');
    const [halfway, last] = [phases[FLOOD_PHASES / 2 - 1], phases.at(-1)];
    const late = Math.max(...phases.map((one) => one.late));
    return [
      [
        `${sent} traps from 10,000 targets in 2 minutes: the latest regular sample`,
        `${late} ms late at ${last.share.toFixed(0)}% of a core; without traps ${calm.late} ms at ${calm.share.toFixed(0)}%`,
        'at most 250 ms',
        late <= 250,
      ],
      [
        'Memory before that flood, halfway, and at its end',
        [calm, halfway, last].map(({ memory }) => `${memory.toFixed(0)} MiB`).join(', '),
        'the last within 10% of the second',
        last.memory <= 1.1 * halfway.memory,
      ],
    ];
  });
