// Creates and destroys targets, triggers, events, expressions, schedules, pings and lookups while a fleet is sampled,
// and watches the daemon's memory.

import { destruction, ruleRows } from '../../dist/src/cli/apply/rule-rows.js';
import { parseConfig } from '../../dist/src/config/load.js';
import { Tag } from '../../dist/src/snmp/value.js';
import { rowStatus } from '../../dist/src/tables/row-status.js';
import { mebibytes, oidOf, range, Stage, sleep } from '../harness.mjs';

const LANES = 8;

async function rowsOf(name, port) {
  const lines = [
    `target ${name} few -c public 127.0.0.1:${port}`,
    `notificationEvent ${name} linkUp -o ifHCOutOctets`,
    `monitor -T ${name} -r 1 -e ${name} ${name} ifHCInOctets.1 > 0`,
    `expression -T few -r 1 x${name} "delta(ifHCInOctets) / 8"`,
    `ping -r 1 ${name} 127.0.0.1`,
    `lookup -r 1 ${name} 127.0.0.1`,
    `repeat 1 mteEventEnabled."snmpd.conf".'${name}' = 1`,
  ];
  return (await parseConfig(lines.join('\n'), 'churn')).rows;
}

export const churn = (minutes) =>
  Stage.with(async (stage) => {
    const fleet = await stage.fleet({ devices: 100 });
    const daemon = await stage.start([
      ...fleet.ports.map((port, at) => `target d${at} fleet -c public 127.0.0.1:${port}`),
      'monitor -T fleet -D -r 2 m ifHCInOctets < 0',
    ]);
    const end = performance.now() + minutes * 60_000;
    let [serial, created] = [0, 0];
    const set = async (bindings) => {
      if ((await stage.set(bindings)) !== 0) throw new Error('a SET failed');
    };
    const lanes = range(LANES).map(async (lane) => {
      await sleep(lane * 100);
      while (performance.now() < end) {
        const rows = await rowsOf(`n${++serial}`, fleet.ports[lane]);
        await set(rows.flatMap(({ bindings }) => bindings));
        created += rows.length;
        await sleep(serial % 2 ? 150 : 1200);
        const targets = rows
          .filter(({ table }) => table.startsWith('snmp'))
          .map(({ bindings }) => ({ ...bindings.at(-1), value: rowStatus.encode('destroy') }));
        await set([...ruleRows(rows).flatMap(destruction).flat(), ...targets]);
        stage.received.length = 0;
      }
    });
    const readings = [];
    // A full notification log is part of the steady state.
    await set([{ oid: oidOf('nlmConfigGlobalEntryLimit.0'), type: Tag.gauge32, value: 500 }]);
    while (performance.now() < end)
      readings.push(await Promise.race([sleep(5000), Promise.all(lanes)]).then(() => mebibytes(daemon, 'VmRSS')));
    await Promise.all(lanes);
    const quarters = range(4)
      .map((at) => readings.slice((at * readings.length) / 4, ((at + 1) * readings.length) / 4).sort((a, b) => a - b))
      .map((part) => part[part.length >> 1]);
    const result = `${created} rows made and destroyed; median resident memory by quarter ${quarters.map((one) => one.toFixed(0)).join(', ')} MiB`;
    if (quarters[3] > quarters[1] * 1.05) throw new Error(result);
    return result;
  });
