import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { LocalPool } from '../../../workers/local-pool.js';
import { sentenceOf } from '../../alarms/notification-words.js';
import { parseConfig } from '../../config/load.js';
import { type Daemon, startDaemon } from '../../daemon/daemon.js';
import type { Session } from '../../daemon/serve.js';
import { serveWeb } from '../../daemon/web.js';
import { DISMAND_ALARM_ENDED, DISMAND_ALARM_RAISED } from '../../delivery/snmp/alarm-notifications.js';
import { MTE_TRIGGER_FALLING, MTE_TRIGGER_RISING } from '../../mibs/event/notifications.js';
import { Names } from '../../smi/names.js';
import { isFailure, SnmpClient } from '../../snmp/client.js';
import { errorStatus } from '../../snmp/errors.js';
import type { Endpoint, Peer } from '../../snmp/peer.js';
import { type Received, receiveNotifications } from '../../snmp/receiver.js';
import { PduType } from '../../snmp/wire/pdu.js';
import { openLmdbStore } from '../../store/lmdb.js';
import { ack } from '../ack.js';
import { createLog } from '../log.js';
import { say, stopSignal } from '../terminal.js';
import { SimulatedDevice } from './device.js';
import { EXTRA_LINES, EXTRAS } from './fleet.js';
import { act, actPorts, DEMO_ROWS, DEMO_RULE, STEP_MS } from './scene.js';
import { CORE_HOST, CORE_USE, failSupply, startCore } from './supply.js';

const SHOWN = [DISMAND_ALARM_RAISED, DISMAND_ALARM_ENDED, MTE_TRIGGER_RISING, MTE_TRIGGER_FALLING];

const FAILS_AFTER_MS = 3000;
const COMMENT = 'a new supply is ordered';

const tell = (kind: string, text: string): void =>
  say(`${new Date().toLocaleTimeString()}  ${kind.padEnd(18)}  ${text}`);

function print(names: Names, received: Received): void {
  if (!SHOWN.includes(received.trapOid)) return;
  tell(names.nameOf(received.trapOid), sentenceOf(names, received, 'dismand'));
}

async function createRows(endpoint: Endpoint): Promise<void> {
  const client = new SnmpClient();
  const peer: Peer = {
    name: 'demo',
    endpoint,
    credentials: { version: '2c', community: 'private' },
    timeoutMs: 2000,
    retries: 2,
  };
  for (const { table, bindings } of DEMO_ROWS) {
    const reply = await client.request(peer, { type: PduType.set, errorStatus: 0, errorIndex: 0, bindings });
    const outcome = isFailure(reply) ? reply.reason : errorStatus(reply.errorStatus);
    say(`SET a row of ${table} (${bindings.length} bindings): ${outcome}`);
    if (outcome !== 'noError') throw new Error('the demo could not create its trigger');
  }
  await client.close();
}

/** The supply fails, its trap prompts the alarm, and an operator acknowledges that. */
async function playSupply(core: SimulatedDevice, daemon: Daemon, raised: Promise<void>): Promise<void> {
  await sleep(FAILS_AFTER_MS);
  tell('(the device)', 'A supply of core1 fails. Its trap, cefcPowerStatusChange, has dismand sample it now.');
  failSupply(core, daemon.trapAddresses[0] as Endpoint);
  await raised;
  const agent = `127.0.0.1:${daemon.addresses[0]?.port}`;
  tell('(an operator)', `dismand ack core1 --comment "${COMMENT}" -v2c -c private ${agent}`);
  await ack(['core1', agent], { v: '2c', c: 'private', comment: COMMENT });
}

export async function demo(): Promise<void> {
  // Closing the terminal must remove the data folder too.
  const stopping = Promise.race([stopSignal(), once(process, 'SIGHUP')]);
  const device = await SimulatedDevice.start();
  const core = await startCore();
  const extras = await Promise.all(EXTRAS.map(async (extra) => ({ ...extra, device: await SimulatedDevice.start() })));
  for (const extra of extras) if (!extra.act) extra.device.quirk = () => [];
  const names = new Names();
  // What comes before the introduction has ended waits for it.
  let early: Received[] | undefined = [];
  let onSupplyAlarm: () => void;
  const raised = new Promise<void>((resolve) => {
    onSupplyAlarm = resolve;
  });
  const receiver = await receiveNotifications('127.0.0.1', 0, (received) => {
    if (early) early.push(received);
    else print(names, received);
    if (received.trapOid === DISMAND_ALARM_RAISED && received.bindings.some(({ value }) => value === 'part failed'))
      onSupplyAlarm();
  });
  const lines = [
    'agentAddress udp:127.0.0.1:0',
    'trapAddress udp:127.0.0.1:0',
    'rocommunity public 127.0.0.1',
    'rwcommunity private 127.0.0.1',
    `target sw1 switches -v 2c -c public --label site=Oslo 127.0.0.1:${device.port}`,
    `target core1 core -v 2c -c public --label site=Oslo ${CORE_HOST}:${core.port}`,
    ...extras.map(
      ({ name, tag, options, act: isPlugged, device: { port } }) =>
        `target ${name} ${tag} -v 2c -c public ${isPlugged ? '' : '-t 0.4 -r 0'} ${options} 127.0.0.1:${port}`,
    ),
    `ping -r 1 --type snmp --port ${device.port} sw1 127.0.0.1`,
    `informsink 127.0.0.1:${receiver.port} public`,
    CORE_USE,
    ...DEMO_RULE,
    ...EXTRA_LINES,
  ];
  const config = await parseConfig(lines.join('\n'), 'demo');
  const dir = mkdtempSync(join(tmpdir(), 'dismand-demo-'));
  try {
    const store = await openLmdbStore(dir);
    const session: Session = { config, log: createLog('error'), stopping: stopping.then(() => undefined) };
    const web = await serveWeb(session, { transport: 'tcp', host: '127.0.0.1', port: 0 }, false);
    const daemon = await startDaemon({ config, store, pool: new LocalPool(), log: session.log });
    session.onDaemon?.(daemon);
    const endpoint = daemon.addresses[0] as Endpoint;
    let step = 0;
    const play = (): void => {
      act(device, step);
      for (const extra of extras) extra.act?.(extra.device, step);
      actPorts(device, step++);
    };
    play();
    setInterval(play, STEP_MS);
    say(
      `dismand is on 127.0.0.1:${endpoint.port}, watching ${extras.length + 2} simulated devices. The switch sw1 is on 127.0.0.1:${device.port}.`,
    );
    say('One of the rules in its config file:');
    for (const line of DEMO_RULE) say(`  ${line}`);
    say('Shipped rules watch the Cisco switch core1, every five minutes:');
    say(`  ${CORE_USE}`);
    say('A manager adds a trigger of RFC 2981:');
    await createRows(endpoint);
    say('The trigger "cpu" rises at 80% and falls at 20%. To see its rows, try:');
    say(`  snmpwalk -v2c -c public 127.0.0.1:${endpoint.port} 1.3.6.1.2.1.88`);
    say(`The status page, which also shows the alarms that are kept quiet: ${web?.url}`);
    say('Notifications, as a receiver decodes them (Ctrl-C stops):');
    for (const received of early) print(names, received);
    early = undefined;
    await Promise.race([stopping, playSupply(core, daemon, raised)]);
    await stopping;
    await daemon.stop();
    await store.close();
  } finally {
    rmSync(dir, { recursive: true, force: true });
  }
}
