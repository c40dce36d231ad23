// kill -9 during SETs and alarms, checked against a record of what was acknowledged and what was planted.

import { execFileSync } from 'node:child_process';
import { mteEventTable, mteTriggerTable } from '../../dist/src/mibs/event/tables.js';
import { rowRequest } from '../../dist/src/tables/row-request.js';
import { rowStatus } from '../../dist/src/tables/row-status.js';
import { range, Stage, seeded, sleep } from '../harness.mjs';
import { AlarmRecord } from './alarm-record.mjs';
import { WebhookRecord } from './webhook-record.mjs';

const SLOTS = 24;

/** One SET makes, edits or destroys a trigger and an event together, and three of their columns hold the version. */
function setOf(slot, from, to) {
  const keys = ['', `s${slot}`];
  const requests = [
    rowRequest(mteTriggerTable, keys, to ? { mteTriggerBooleanValue: to, dismandTriggerRemindInterval: to } : {}),
    rowRequest(mteEventTable, keys, to ? { mteEventSetValue: to, ...(from ? {} : { mteEventActions: ['set'] }) } : {}),
  ];
  return requests.flatMap(({ bindings }) =>
    !to ? [{ ...bindings[0], value: rowStatus.encode('destroy') }] : from ? bindings.slice(0, -1) : bindings,
  );
}

/** `slots` has, for each, the versions that may be there: the acknowledged one, and one that was in flight. */
async function verify(stage, slots) {
  const found = await stage.walk('mteTriggerBooleanValue.0', 'dismandTriggerRemindInterval.0', 'mteEventSetValue.0');
  return slots.map((allowed, slot) => {
    const values = found.filter(({ oid }) => oid.endsWith(`\0s${slot}`)).map(({ value }) => value);
    if (values.length % 3 !== 0 || new Set(values).size > 1) throw new Error(`half a row: ${values}`);
    if (!allowed.includes(values[0] ?? 0)) throw new Error(`a SET was lost: found ${values[0]}, not one of ${allowed}`);
    return [values[0] ?? 0];
  });
}

export const kills = (rounds, redis) =>
  Stage.with(async (stage) => {
    const random = seeded(200);
    const record = await AlarmRecord.start(stage, random);
    const webhook = await WebhookRecord.start(stage, seeded(503));
    if (redis) await stage.redis();
    let slots = range(SLOTS).map(() => [0]);
    let [version, acknowledged] = [0, 0];
    for (const round of range(rounds)) {
      await stage.start([...record.lines, webhook.line]);
      slots = await verify(stage, slots);
      record.plant();
      let alive = true;
      const writers = range(4).map(async (lane) => {
        while (alive) {
          const slot = lane + 4 * random(SLOTS / 4);
          const [from] = slots[slot];
          const to = from && random(3) === 0 ? 0 : ++version;
          slots[slot] = [from, to];
          const status = await stage.set(setOf(slot, from, to), 300);
          if (status === undefined) return;
          if (status !== 0) throw new Error(`a SET was refused with ${status}`);
          slots[slot] = [to];
          acknowledged++;
        }
      });
      // The first sample comes within 100 ms of the start, so this lands before, in and after its alarms.
      await sleep(random(redis ? 250 : 150));
      await stage.daemon.stop();
      alive = false;
      await Promise.all(writers);
      // Waiting out the dead agent's lease takes 5 s, so most rounds skip that.
      if (redis && round % 50 !== 0) execFileSync('redis-cli', ['-p', `${stage.redisPort}`, 'del', 'dismand:lease']);
    }
    await stage.start();
    await verify(stage, slots);
    return `${acknowledged} acknowledged SETs kept, no half row; ${await record.settle()}; ${await webhook.settle(record)}`;
  });
