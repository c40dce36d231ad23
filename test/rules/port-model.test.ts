// The life of a rule's alarms, against a model that knows ports by name.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { reload, rename, rigWithSwitch, standing } from '../support/switch.js';

const NAMES = ['a', 'b', 'c', 'd'];

const rules = (edit) => [
  'unreachableAlarms no',
  ...['alarm down', 'on lab', 'every 1', 'where ifAdminStatus == 1', 'startup no'],
  ...[['when ifOperStatus == 2'], ['when ifOperStatus != 1', 'for 2'], ['when ifOperStatus > 1', 'settle 2s']][edit],
  ...['alarm busy', 'on lab', 'every 1', `when rate(ifHCInOctets) > ${500 + edit}`],
];

const step = (weight, kinds, ...args) => ({ weight, arbitrary: fc.tuple(fc.constantFrom(...kinds), ...args) });
const steps = fc.array(
  fc.oneof(
    step(8, ['isDown', 'isDown', 'isDown', 'isBusy', 'isBusy', 'isShut', 'isGone'], fc.nat(NAMES.length - 1)),
    step(
      3,
      ['renumber'],
      fc.shuffledSubarray([1, 2, 3, 4, 5], { minLength: 4, maxLength: 4 }),
      fc.boolean(),
      fc.boolean(),
    ),
    step(2, ['swap'], fc.nat(3)),
    step(2, ['reboot', 'bootEmpty', 'silent', 'walksFail', 'cut', 'slow'], fc.nat(3)),
    step(3, ['restart', 'restart', 'edit', 'restartEdited', 'rename'], fc.nat(2)),
    step(3, ['calm', 'wait']),
  ),
  { minLength: 20, maxLength: 30 },
);

class Model {
  target = 'dev1';
  /** What a receiver believes to stand. */
  mirror = new Map();
  /** Ports that may have been seen well, and those that must have been. */
  mayBeKnown = new Set();
  known = new Set();
  /** What was ever so since the last calm, such as 'a isBusy true'. A rate tells of the past. */
  lately = new Set();

  constructor(rig, device, states) {
    Object.assign(this, { rig, device, states });
  }

  port = (name) => this.device.ports.find((port) => port.name === name);
  isUp = ({ isDown, isShut, isGone }) => !isDown && !isShut && !isGone;

  note() {
    for (const port of this.device.ports) {
      if (this.isUp(port)) this.mayBeKnown.add(port.name);
      for (const key of ['isBusy', 'isShut']) this.lately.add(`${port.name} ${key} ${Boolean(port[key])}`);
      if (port.isGone || this.device.isEmpty) this.lately.add(`${port.name} isGone true`);
    }
  }

  isTrue(state, { rule, target, label }) {
    const port = this.port(label);
    const was = (key, value) => this.lately.has(`${label} ${key} ${value}`);
    if (!port) return false;
    if (state === 'withdrawn')
      return target !== this.target || was('isGone', true) || (rule === 'down' && was('isShut', true));
    if (rule === 'busy') return was('isBusy', state === 'raised') || this.isCarriedOver(rule, label, state);
    if (state === 'recovered') return this.isUp(port);
    return (port.isDown && !port.isShut && this.mayBeKnown.has(label)) || this.isCarriedOver(rule, label, state);
  }

  isCarriedOver = (rule, label, state) => state === 'raised' && this.lately.has(`${rule} ${label} renamed`);

  async tick(seconds = 1) {
    this.note();
    await this.rig.seconds(seconds);
    for (const { state, alarm } of this.rig.news.splice(0)) {
      const subject = `${alarm.rule} ${alarm.target} ${alarm.label}`;
      this.states.add(`${alarm.rule} ${state}`);
      expect(this.isTrue(state, alarm), `${state} ${subject} is true`).toBe(true);
      expect(this.mirror.get(subject), `${state} ${subject}`).toBe(state === 'raised' ? undefined : alarm.id);
      if (state === 'raised') this.mirror.set(subject, alarm.id);
      else this.mirror.delete(subject);
      if (alarm.target !== this.target) this.lately.add(`${alarm.rule} ${alarm.label} renamed`);
    }
    expect(standing(this.rig)).toEqual([...this.mirror.keys()].sort());
  }

  async calm(seconds = 6) {
    const { device, mirror, target } = this;
    Object.assign(device, { silent: false, walksFail: false, cutAfter: {}, isEmpty: false });
    await this.tick(seconds);
    for (const port of device.ports) {
      const { name, isDown, isShut, isGone, isBusy } = port;
      if (this.isUp(port)) this.known.add(name);
      const isWrong = Boolean(isDown && !isShut && !isGone);
      if (!isWrong || this.known.has(name)) expect(mirror.has(`down ${target} ${name}`), `down ${name}`).toBe(isWrong);
      expect(mirror.has(`busy ${target} ${name}`), `busy ${name}`).toBe(Boolean(isBusy && !isGone));
    }
    this.lately.clear();
  }

  renumber(indexes, reboots, hidesNames) {
    const { device } = this;
    for (const [at, port] of device.ports.entries()) port.index = indexes[at];
    if (reboots) device.reboot();
    // With no names and no other sign, nobody could tell that rows have moved.
    if (hidesNames && !reboots) for (const port of device.ports) port.index += 10 * ++this.shifts;
    if (hidesNames) device.cutAfter = { ifName: indexes[0] % 3 };
  }

  shifts = 0;

  async take([what, first, ...rest]) {
    const { rig, device } = this;
    // A reboot shows only where sysUpTime has been seen to be higher.
    const reboots = what === 'reboot' || what === 'bootEmpty' || (what === 'renumber' && rest[0]);
    if (reboots && device.upAtZero * 10 + rig.clock.time < 6000) await this.tick(5);
    device.count();
    if (what.startsWith('is')) device.ports[first][what] = !device.ports[first][what];
    else if (what === 'renumber') this.renumber(first, ...rest);
    else if (what === 'swap') {
      const [one, other] = [device.ports[first], device.ports[(first + 1) % NAMES.length]];
      [one.index, other.index] = [other.index, one.index];
    } else if (what === 'silent' || what === 'walksFail') device[what] = first > 0;
    else if (what === 'cut') device.cutAfter = { ifOperStatus: first, ifHCInOctets: first };
    else if (what === 'restart') {
      device.ports[first].isDown = !device.ports[first].isDown;
      this.note();
      await rig.start();
    } else if (what === 'restartEdited') await rig.start(rules(first));
    else if (what === 'edit') await reload(rig, rules(first));
    else if (what === 'calm') await this.calm();
    else if (what === 'reboot' || what === 'bootEmpty') {
      device.reboot();
      device.isEmpty = what === 'bootEmpty';
      await this.tick(first + 1);
      device.isEmpty = false;
    } else if (what === 'slow') {
      device.slowMs = 1500;
      device.ports[first].isBusy = !device.ports[first].isBusy;
      await this.calm(24);
      device.slowMs = 0;
      await this.tick(2);
    } else if (what === 'rename') {
      this.target += 'x';
      rename(rig, this.target);
      await reload(rig);
    }
    await this.tick();
    // Names that are lost stay so for a few samples, and no port moves meanwhile without a sign.
    if (device.cutAfter.ifName === undefined) return;
    await this.tick(3);
    device.cutAfter = {};
  }
}

test('whatever happens to a switch, the alarms of its ports are those that should stand, and none was false', async () => {
  const states = new Set();
  const property = fc.asyncProperty(steps, async (list) => {
    const ports = NAMES.map((name, at) => ({ name, isDown: at > 1, isBusy: at % 2 === 1 }));
    const model = new Model(...(await rigWithSwitch(ports, rules(0))), states);
    await model.calm();
    for (const one of list) await model.take(one);
    await model.calm();
    model.rig.core.halt();
  });
  await fc.assert(property, { seed: 25, numRuns: 30, endOnFailure: true });
  expect(states.size).toBe(6);
}, 180_000);
