// A switch whose ports are known by name, shown through a device of the rig.

import { Device, Rig } from './rig.js';

/** Octets a second. */
const [IDLE, BUSY] = [10, 1000];

export class Switch extends Device {
  /** As while it boots. */
  isEmpty = false;
  #countedAt;

  constructor(rig, ports) {
    super(rig);
    this.ports = ports.map((port, at) => ({ index: at + 1, octets: at * 1e6, ...port }));
    this.#countedAt = rig.clock.time;
  }

  count() {
    const seconds = (this.rig.clock.time - this.#countedAt) / 1000;
    for (const port of this.ports) port.octets += Math.round(seconds * (port.isBusy ? BUSY : IDLE));
    this.#countedAt = this.rig.clock.time;
  }

  reboot() {
    this.count();
    this.setUpTime(0);
    for (const port of this.ports) port.octets = 0;
  }

  show() {
    this.count();
    this.values.clear();
    for (const { name, index, octets, isDown, isShut, isGone } of this.isEmpty ? [] : this.ports) {
      if (isGone) continue;
      this.put({
        [`ifName.${index}`]: name,
        [`ifAdminStatus.${index}`]: isShut ? 2 : 1,
        [`ifOperStatus.${index}`]: isDown || isShut ? 2 : 1,
        [`ifHCInOctets.${index}`]: octets,
      });
    }
  }

  async sample(task) {
    if (this.slowMs) await new Promise((resolve) => this.rig.clock.wake(this.slowMs, resolve));
    this.show();
    return super.sample(task);
  }
}

export async function rigWithSwitch(ports, lines) {
  const rig = new Rig();
  rig.devices.dev1 = new Switch(rig, ports);
  return [await rig.start(lines), rig.device];
}

export async function reload(rig, lines = rig.lines) {
  rig.lines = lines;
  await rig.core.reload(await rig.configFrom(lines));
}

/** Gives the only device another name. The old one still answers what is under way. */
export function rename(rig, name) {
  const [[old, device]] = Object.entries(rig.devices);
  rig.devices = Object.assign(Object.create({ [old]: device }), { [name]: device });
}

/** Such as ['down dev1 Gi0/1']. */
export const standing = (rig) =>
  rig.core.services.alarms.standing
    .valuesArray()
    .map(({ rule, target, label }) => `${rule} ${target} ${label}`.trim())
    .sort();
