// kill -9 during SETs and alarms, checked against a record of what was acknowledged and what was planted.

import { execFileSync } from 'node:child_process';
import { freePort, range, Stage, sleep, until } from '../harness.mjs';
import { AlarmRecord } from './alarm-record.mjs';
import { httpLines, PortRecord } from './port-record.mjs';
import { randomFor } from './seed.mjs';
import { setOf, verify } from './versioned-rows.mjs';
import { WebhookRecord } from './webhook-record.mjs';

const SLOTS = 24;

export const kills = (rounds, redis) =>
  Stage.with(async (stage) => {
    const random = randomFor('kills');
    const record = await AlarmRecord.start(stage, random);
    const webhook = await WebhookRecord.start(stage, randomFor('webhook'));
    const ports = await PortRecord.start(stage, randomFor('ports'));
    if (redis) await stage.redis();
    stage.port = await freePort();
    // For each, the acknowledged version, and one that was in flight.
    let slots = range(SLOTS).map(() => [0]);
    let [version, acknowledged] = [0, 0];
    for (const round of range(rounds)) {
      await stage.start([...record.lines, webhook.line, ...ports.lines, ...httpLines(stage.port)]);
      if (round === 0) await ports.begin();
      const [versions] = await Promise.all([verify(stage, slots), ports.check()]);
      slots = versions.map((found) => [found]);
      record.plant();
      ports.webhook.isAway = round % 8 < 4;
      ports.flip();
      const acknowledging = ports.acknowledge();
      // In the other rounds, the kill may find an acknowledgement under way.
      if (round % 10 === 0) await acknowledging;
      const earlier = acknowledged;
      let alive = true;
      const writers = range(4).map(async (lane) => {
        while (alive) {
          const slot = lane + 4 * random(SLOTS / 4);
          const [from] = slots[slot];
          const to = from && random(3) === 0 ? 0 : ++version;
          slots[slot] = [from, to];
          const status = await stage.set(setOf(slot, from, to), 1000);
          if (status === undefined) return;
          if (status !== 0) throw new Error(`a SET was refused with ${status}`);
          slots[slot] = [to];
          acknowledged++;
        }
      });
      // The first sample comes within 100 ms of the start, so this lands before, in and after its alarms.
      await sleep(random(redis ? 250 : 150));
      // Two kills in three find a webhook's request under way: taken but not answered, or answered this instant.
      if (round % 3 > 0) await webhook.nextRequest(round % 3 === 2, 3000);
      // A kill that comes before any SET is acknowledged shows nothing about SETs.
      if (round % 5 === 0) await until('a SET to be acknowledged', () => acknowledged > earlier);
      await stage.daemon.stop();
      alive = false;
      await Promise.all([...writers, acknowledging]);
      if (round % 4 === 1) await ports.renumber();
      // Waiting out the dead agent's lease takes 5 s, so most rounds skip that.
      if (redis && round % 50 !== 0) execFileSync('redis-cli', ['-p', `${stage.redisPort}`, 'del', 'dismand:lease']);
    }
    await stage.start();
    await verify(stage, slots);
    await ports.check();
    return `${acknowledged} acknowledged SETs kept, no half row; ${await record.settle()}; ${await webhook.settle(record)}; ${await ports.settle()}`;
  });
