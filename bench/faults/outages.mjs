import { execFileSync } from 'node:child_process';
import { mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { mteEventTable } from '../../dist/src/mibs/event/tables.js';
import { errorCode } from '../../dist/src/snmp/errors.js';
import { rowRequest } from '../../dist/src/tables/row-request.js';
import { range, Stage, sleep } from '../harness.mjs';
import { AlarmRecord } from './alarm-record.mjs';
import { randomFor } from './seed.mjs';

const withRecord = (scenario) => () =>
  Stage.with(async (stage) => scenario(stage, await AlarmRecord.start(stage, randomFor('alarms'))));

export const fullDisk = withRecord(async (stage, record) => {
  const disk = `${stage.dir}/disk`;
  mkdirSync(disk);
  execFileSync('mount', ['-t', 'tmpfs', '-o', 'size=2m', 'dismand-faults', disk]);
  stage.cleanups.push(() => execFileSync('umount', [disk]));
  stage.dataDir = `${disk}/data`;
  await stage.start(record.lines);
  await record.swing(2, 1100);
  try {
    writeFileSync(`${disk}/filler`, Buffer.alloc(2 << 20));
  } catch (error) {
    if (error.code !== 'ENOSPC') throw error;
  }
  const statuses = [];
  const create = async () =>
    statuses.push(
      await stage.set(
        rowRequest(mteEventTable, ['', `e${statuses.length}`], { mteEventComment: 'x'.repeat(255) }).bindings,
      ),
    );
  for (const _row of range(300)) await create();
  await record.swing(8, 1100);
  const refused = statuses.filter((status) => status === errorCode('commitFailed')).length;
  rmSync(`${disk}/filler`);
  await sleep(3000);
  await create();
  await stage.daemon.stop();
  await stage.start();
  const kept = (await stage.walk('mteEventEntryStatus.0')).length;
  if (refused === 0 || statuses.at(-1) !== 0 || kept !== statuses.length - refused)
    throw new Error(`${kept} rows are kept of ${statuses.length}, with ${refused} refused`);
  return `${refused} SETs refused and ${kept} kept; ${await record.settle()}`;
});

export const packetLoss = withRecord(async (stage, record) => {
  const random = randomFor('loss');
  stage.passes = () => random() >= 0.2;
  record.device.quirk = (response) => (stage.passes() && stage.passes() ? [response] : []);
  await stage.start(record.lines);
  await record.swing(45, 1000);
  return record.settle();
});

export const receiverAway = withRecord(async (stage, record) => {
  await stage.start(record.lines);
  stage.passes = () => false;
  await record.swing(20, 3000, true);
  stage.passes = () => true;
  return record.settle();
});

export const clockSteps = withRecord(async (stage, record) => {
  const library = execFileSync('dpkg', ['-L', 'libfaketime'], { encoding: 'utf8' }).match(/.*libfaketimeMT.*/)[0];
  const step = (offset) => renameSync(stage.file('next', [offset]), `${stage.dir}/offset`);
  step('+0');
  const env = {
    LD_PRELOAD: library,
    FAKETIME_TIMESTAMP_FILE: `${stage.dir}/offset`,
    FAKETIME_NO_CACHE: '1',
    FAKETIME_DONT_FAKE_MONOTONIC: '1',
    FAKETIME_FORCE_MONOTONIC_FIX: '0',
  };
  await stage.start([...record.lines, 'repeat 1 nlmConfigGlobalAgeOut = 0'], env);
  const start = performance.now();
  const days = new Set();
  for (const offset of ['+1h', '-2d', '+400d', '+0']) {
    // Each step finds informs waiting in the outbox.
    stage.passes = () => false;
    await record.swing(1, 1500);
    step(offset);
    await sleep(7000);
    stage.passes = () => true;
    await record.swing(3, 1100);
    days.add((await stage.get('schedLocalTime.0')).slice(0, 5));
  }
  const [{ value: runs }] = await stage.walk('schedTriggers');
  const seconds = (performance.now() - start) / 1000;
  if (days.size < 4 || Math.abs(runs - seconds) > 1.5)
    throw new Error(`${days.size} steps were seen, and a schedule ran ${runs} times in ${seconds} s`);
  return `a period of 1 s ran ${runs} times in ${seconds.toFixed(0)} s; ${await record.settle()}`;
});
