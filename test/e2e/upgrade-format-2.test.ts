// What release 0.2.0 stored opens whole. test/fixtures/format-2/make.mjs had that release write it.
import { createSocket } from 'node:dgram';
import { expect, test } from 'vitest';
import { oid } from '../../src/snmp/oid.js';
import { receiveNotifications } from '../../src/snmp/receiver.js';
import {
  alarmsOf,
  configOf,
  FIRST_FAULTS,
  HOST,
  LATER_FAULTS,
  PORTS,
  portDown,
  rowsOf,
  SECRET,
  show,
  webhook,
} from '../fixtures/format-2/site.mjs';
import { Lab, until } from '../support/lab.js';
import { rounds, starter, waysToOpen } from '../support/old-data.js';

/** Makes the target `far1` answer, as the device does. */
function relayTo(lab, device) {
  const socket = createSocket('udp4');
  let asker = { port: 0, address: '' };
  socket.on('message', (bytes, from) => {
    if (from.port !== device.port) asker = from;
    const to = from.port === device.port ? asker : { port: device.port, address: '127.0.0.1' };
    socket.send(bytes, to.port, to.address);
  });
  socket.bind(PORTS.far, HOST);
  lab.defer(() => socket.close());
}

const each = (state, alarms) => alarms.map(({ id }) => `${state} ${id}`).sort();

test.each(waysToOpen(2))(
  '0.2.0 left %s: its alarms, letters, ports, silences and history go on',
  { timeout: 240_000 },
  async (_, seen, prepare) => {
    const lab = new Lab();
    Object.assign(lab.env, { DISMAND_SECRET: SECRET, TZ: 'UTC', DONT_FAKE_MONOTONIC: '1' });
    const store = await prepare(lab);
    const switches = [await lab.device(), await lab.device()];
    const [letters, informs] = [[], []];
    lab.defer(await webhook(letters));
    const receiver = await receiveNotifications(HOST, PORTS.informs, ({ bindings }) =>
      informs.push(...bindings.map(({ value }) => value)),
    );
    lab.defer(() => receiver.close());
    const ask = async (command) => JSON.parse((await lab.dismand(command, '--json', '--config', 'dismand.conf')).out);
    const history = async () => (await ask('history')).alarms;

    const start = starter(lab, seen, configOf(switches), store);

    /** The letters that are due, and whatever else arrives in so many rounds after them. */
    async function news(due, count) {
      await until(() => letters.length >= due, 60_000);
      await rounds(lab, switches, count);
      return letters
        .splice(0)
        .map(({ state, id }) => `${state} ${id}`)
        .sort();
    }

    // Port 4 went down while no agent ran, so only the store knows that it was in use, and that port 5 was not.
    show(switches[0], { ...FIRST_FAULTS, ...portDown(4) }, oid);
    show(switches[1], { ...LATER_FAULTS, ...portDown(4) }, oid);
    await start();
    const waiting = seen.alarms.filter(({ target, silenced }) => target === 'sw2' && !silenced);
    expect(waiting).toHaveLength(23);
    // No rule takes more than five rounds to raise or to settle.
    const first = await news(waiting.length + 2, 6);
    const standing = await alarmsOf(ask);
    const fresh = standing.filter(({ id }) => !seen.alarms.some((old) => old.id === id));
    expect(fresh.map(({ rule, target, label }) => `${rule} ${target} ${label}`).sort()).toEqual([
      'port down sw1 Et4',
      'port down sw2 Et4',
    ]);
    expect(standing.filter((one) => !fresh.includes(one))).toEqual(seen.alarms);
    expect(first).toEqual(each('raised', [...waiting, ...fresh]));
    // A trigger's notification has no id.
    const ofRules = [...waiting, ...fresh].filter(({ rule }) => !['queue', 'cpu'].includes(rule));
    expect(
      each(
        '',
        standing.filter(({ id }) => informs.includes(id)),
      ),
    ).toEqual(each('', ofRules));
    expect(await rowsOf(async (tree) => (await lab.snmp('snmpwalk', tree)).split('\n'))).toEqual(seen.rows);
    expect(seen.history).toMatchObject([{ rule: 'port down', label: 'Et4', state: 'recovered' }]);
    expect(await history()).toMatchObject(seen.history);

    // The next start reads what today's code has made of the data.
    await start();
    expect(await news(0, 4)).toEqual([]);
    expect(await alarmsOf(ask)).toEqual(standing);

    for (const device of switches) show(device, {}, oid);
    relayTo(lab, switches[0]);
    const told = standing.filter(({ silenced }) => !silenced);
    expect(await news(told.length, 1)).toEqual(each('recovered', told));
    expect(await alarmsOf(ask)).toEqual([]);
    expect((await history()).map(({ state, id }) => `${state} ${id}`).sort()).toEqual(
      each('recovered', [...seen.history, ...standing]),
    );

    // Nothing of the older records brings an ended alarm back.
    await start();
    expect(await news(0, 3)).toEqual([]);
    expect(await alarmsOf(ask)).toEqual([]);
  },
);
