// A device of the rig: a map behind the job contract.

import { gathered, namesOf } from '../../src/snmp/sampling/picks.js';
import { failedSample, readingOf } from '../../src/snmp/sampling/sample.js';
import { Tag } from '../../src/snmp/value.js';

const FOREIGN_TYPES = {
  ifDescr: Tag.octetString,
  ifName: Tag.octetString,
  ifAlias: Tag.octetString,
  ifSpeed: Tag.gauge32,
  ifInOctets: Tag.counter32,
  ifHCInOctets: Tag.counter64,
  ifCounterDiscontinuityTime: Tag.timeTicks,
};

export class Device {
  values = new Map();
  written = [];
  /** Its rounds, and its reads of payloads and labels. */
  tasks = [];
  gets = [];
  silent = false;
  /** Every walk gives all its rows, and then fails. */
  walksFail = false;
  /** Such as { ifName: 2 }: that column gives two rows and then fails, and so does a GET of any other row. */
  cutAfter = {};
  delayMs = 0;
  /** In ticks, at time 0 of the clock; undefined for a device without sysUpTime. */
  upAtZero = 8_640_000;

  constructor(rig) {
    this.rig = rig;
  }

  /** A value of null removes the instance. */
  put(values) {
    for (const [name, value] of Object.entries(values)) {
      const type = FOREIGN_TYPES[name.split('.')[0]] ?? Tag.integer;
      if (value === null) this.values.delete(this.rig.oid(name));
      else this.values.set(this.rig.oid(name), typeof value === 'object' ? value : { type, value });
    }
  }

  setUpTime(ticks) {
    this.upAtZero = ticks - Math.floor(this.rig.clock.time / 10);
  }

  async sample(task) {
    (task.isGet ? this.gets : this.tasks).push({ ...task, time: this.rig.clock.time });
    if (this.delayMs) await new Promise((resolve) => this.rig.clock.wake(this.delayMs, resolve));
    if (this.silent) return failedSample(task.queries, { reason: 'noResponse' });
    const names = [...this.values.keys()].sort();
    const readings = task.queries.map((query) => this.#read(query, names));
    const hasUpTime = task.withSysUpTime && this.upAtZero !== undefined;
    return {
      readings,
      sysUpTime: hasUpTime ? (this.upAtZero + Math.floor(this.rig.clock.time / 10)) % 2 ** 32 : undefined,
    };
  }

  #read({ oid: root, wildcard, rows }, names) {
    if (rows)
      return gathered(
        rows,
        namesOf(root, rows).map((oid) => this.#read({ oid, wildcard: false }, names)),
      );
    const cut = Object.entries(this.cutAfter).find(([column]) => root.startsWith(this.rig.oid(column)));
    const given = cut ? names.filter((name) => name.startsWith(this.rig.oid(cut[0]))).slice(0, cut[1]) : names;
    const entries = given
      .filter((name) => (wildcard ? name > root && name.startsWith(root) : name === root))
      .map((name) => ({ oid: name, ...this.values.get(name) }));
    const fails = this.walksFail || (cut !== undefined && (wildcard || entries.length === 0));
    return { ...readingOf(root, entries), complete: !fails, failure: fails ? { reason: 'genErr' } : undefined };
  }

  set({ bindings: [{ oid: name, value }] }) {
    if (!this.values.has(name)) return { failure: { reason: 'notWritable' } };
    this.written.push([this.rig.nameOf(name), value]);
    return {};
  }
}
