// What release 0.1.0 stored opens whole. test/fixtures/format-1/make.mjs had that release write it.
import { expect, test } from 'vitest';
import { dotted, oid } from '../../src/snmp/oid.js';
import { receiveNotifications } from '../../src/snmp/receiver.js';
import {
  alarmsOf,
  configOf,
  FIRST_FAULTS,
  LATER_FAULTS,
  RECEIVER,
  rowsOf,
  SECRET,
  show,
} from '../fixtures/format-1/site.mjs';
import { Lab, until } from '../support/lab.js';
import { rounds, starter, waysToOpen } from '../support/old-data.js';

const KINDS = { '1.3.6.1.2.1.88.2.0.1': 'fired', '1.3.6.1.2.1.88.2.0.2': 'rising', '1.3.6.1.2.1.88.2.0.3': 'falling' };

test.each(waysToOpen(1))(
  '0.1.0 left %s: its rows, standing alarms and waiting informs go on',
  { timeout: 120_000 },
  async (_, seen, prepare) => {
    const lab = new Lab();
    Object.assign(lab.env, { DISMAND_SECRET: SECRET, TZ: 'UTC', DONT_FAKE_MONOTONIC: '1' });
    const store = await prepare(lab);
    const switches = [await lab.device(), await lab.device()];
    const heard = [];
    const receiver = await receiveNotifications(RECEIVER.host, RECEIVER.port, ({ trapOid, bindings }) => {
      const [trigger, target, , object, value] = bindings.map((one) => one.value);
      const kind = KINDS[dotted(trapOid)];
      if (kind) heard.push(`${kind} ${trigger} ${target} .${dotted(object).split('.').at(-1)} ${value}`);
    });
    lab.defer(() => receiver.close());
    const walk = async (tree) => (await lab.snmp('snmpwalk', tree)).split('\n');

    const start = starter(lab, seen, configOf(switches), store);

    /** The informs that are due, and whatever else arrives in three rounds after them. */
    async function news(due = 0) {
      await until(() => heard.length >= due, 40_000);
      await rounds(lab, switches, 3);
      return heard.splice(0).sort();
    }

    // One alias has changed while no agent ran, which only the stored value can show.
    const aliases = [
      [0, 'ifAlias', 3, 'spare'],
      ...[...FIRST_FAULTS, ...LATER_FAULTS].filter(([, column]) => column === 'ifAlias'),
    ];
    show(switches, [...aliases, ...FIRST_FAULTS, ...LATER_FAULTS], oid);
    await start();
    expect(await news(7)).toEqual([
      'fired alias sw1 .3 0',
      'fired alias sw2 .1 0',
      'fired down sw2 .2 1',
      'fired process sw2 .2 0',
      'fired queue sw2 .1 500',
      'rising cpu sw2 .1 93',
      'rising storage sw2 .3 950',
    ]);
    expect(await rowsOf(walk)).toEqual(seen.rows);
    expect(seen.alarms).toHaveLength(10);
    expect(await alarmsOf(walk)).toEqual(seen.alarms);

    // The next start reads what today's code has made of the data.
    await start();
    expect(await news()).toEqual([]);
    expect(await alarmsOf(walk)).toEqual(seen.alarms);

    show(switches, aliases, oid);
    const ended = ['cpu % .1 10', 'down % .2 0', 'process % .2 0', 'queue % .1 0', 'storage % .3 100'];
    expect(await news(10)).toEqual(
      ended.flatMap((one) => ['sw1', 'sw2'].map((name) => `falling ${one.replace('%', name)}`)),
    );
    expect(await alarmsOf(walk)).toEqual([]);

    // Nothing of the older records brings an ended alarm back.
    await start();
    expect(await news()).toEqual([]);
    expect(await alarmsOf(walk)).toEqual([]);
  },
);
