import { SimulatedDevice } from '../../dist/src/cli/demo/device.js';
import { child } from '../../dist/src/snmp/oid.js';
import { Tag } from '../../dist/src/snmp/value.js';
import { oidOf, range, sleep, until } from '../harness.mjs';

const PORTS = 30;
const COLUMN = oidOf('ifMtu');

/** Swings a device's values across two thresholds, and knows which notifications that must give. */
export class AlarmRecord {
  /** For each port, the values planted. All differ, and odd turns are high. */
  planted = range(PORTS).map(() => []);
  isFrozen = false;
  #serial = 0;

  static async start(stage, random, timeoutS = 0.1) {
    const device = await SimulatedDevice.start();
    stage.cleanups.push(() => device.close());
    for (const port of range(PORTS)) device.values.set(child(COLUMN, port), { type: Tag.integer, value: 0 });
    const lines = [
      `target d d -c public -t ${timeoutS} -r 5 127.0.0.1:${device.port}`,
      'monitor -T d -r 1 -o ifMtu m ifMtu -1 1',
    ];
    return Object.assign(new AlarmRecord(), { stage, random, device, lines });
  }

  #heard(port) {
    return this.stage.of('mteTrigger').filter(({ values }) => values[3] === child(COLUMN, port));
  }

  /** A value is changed only once it was notified, since one that no sample saw is owed no alarm. `blind` waives that. */
  plant(blind = false) {
    if (this.isFrozen) return;
    const own = this.stage.received.filter(({ values }) => String(values[3]).startsWith(COLUMN));
    const arrived = new Set(own.map(({ values }) => values[4]));
    for (const [port, values] of this.planted.entries()) {
      if (this.random(2) === 0 || (!blind && values.length > 0 && !arrived.has(values.at(-1)))) continue;
      values.push(values.length % 2 === 0 ? ++this.#serial : -++this.#serial);
      this.device.values.set(child(COLUMN, port), { type: Tag.integer, value: values.at(-1) });
    }
  }

  async swing(times, everyMs, blind) {
    for (const _turn of range(times)) {
      this.plant(blind);
      await sleep(everyMs);
    }
  }

  /** Waits until a value that is planted from now on is notified. */
  flows() {
    const [serial, from] = [this.#serial, this.stage.received.length];
    const isNew = ({ values }) => String(values[3]).startsWith(COLUMN) && Math.abs(values[4]) > serial;
    return until('a new alarm', () => this.stage.received.slice(from).some(isNew));
  }

  async caughtUp() {
    const last = (port) => this.#heard(port).at(-1)?.values[4];
    const behind = () => range(PORTS).filter((port) => last(port) !== this.planted[port].at(-1));
    await until('the last alarms', () => behind().length === 0).catch(() => {
      const ports = behind().map((port) => `port ${port} is ${this.planted[port].at(-1)}, last told as ${last(port)}`);
      throw new Error(`${ports.length} alarms never came: ${ports.slice(0, 3).join('; ')}`);
    });
  }

  /** Every planted value must arrive, in order. A repeat must be the same notification, down to its sysUpTime, unless `mayTellTwice`. */
  async settle(mayTellTwice = false) {
    await this.caughtUp();
    await sleep(2500);
    let repeats = 0;
    for (const [port, values] of this.planted.entries()) {
      const heard = this.#heard(port);
      const distinct = [
        ...new Map(heard.map((one) => [`${mayTellTwice || one.upTime} ${one.values[4]}`, one.values[4]])).values(),
      ];
      if (String(distinct) !== String(values))
        throw new Error(`port ${port} was given ${values}, but the receiver got ${distinct}`);
      repeats += heard.length - distinct.length;
    }
    return `all ${this.#serial} alarms arrived in order, with ${repeats} redeliveries`;
  }
}
