import { expect, test } from 'vitest';
import { Scheduler } from '../../src/scheduler/scheduler.js';
import { ManualClock } from '../support/manual-clock.js';

function setUp() {
  const clock = new ManualClock();
  const faults = [];
  return { clock, faults, scheduler: new Scheduler(clock, (error) => faults.push(error.message)) };
}

test('a period keeps its phase, and reports the rounds that it missed', async () => {
  const { clock, scheduler } = setUp();
  const runs = [];
  scheduler.every(2000, 1000, (missed) => runs.push([clock.now(), missed]));
  await clock.advance(1000);
  await clock.jump(3500);
  await clock.advance(600);
  expect(runs).toEqual([
    [2000, 0],
    [5500, 2],
    [6000, 0],
  ]);
});

test('a delay beyond the range of setTimeout does not fire early', async () => {
  const { clock, scheduler } = setUp();
  let ran = 0;
  scheduler.after((2 ** 32 - 1) * 1000, () => ran++);
  await clock.advance((2 ** 32 - 1) * 1000 - 1);
  expect(ran).toBe(0);
  await clock.advance(1);
  expect(ran).toBe(1);
});

test('a task may cancel its neighbour or throw without harm to the rest', async () => {
  const { clock, scheduler, faults } = setUp();
  const ran = [];
  scheduler.after(5, () => {
    doomed.cancel();
    throw new Error('boom');
  });
  const doomed = scheduler.after(5, () => ran.push('doomed'));
  scheduler.after(5, () => ran.push('third'));
  await clock.advance(5);
  expect([ran, faults]).toEqual([['third'], ['boom']]);
});
