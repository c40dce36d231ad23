// The whole daemon on a manual clock, for tests of semantics. Devices are maps behind the job contract.

import pino from 'pino';
import { parseConfig } from '../../src/config/load.js';
import { createCore } from '../../src/daemon/core.js';
import { runRound } from '../../src/round/run.js';
import { ERROR_STATUSES } from '../../src/snmp/errors.js';
import { dotted, oid } from '../../src/snmp/oid.js';
import { bindingsOf } from '../../src/snmp/sampling/sample.js';
import { Tag } from '../../src/snmp/value.js';
import { decodeMessage, encodeMessage } from '../../src/snmp/wire/message.js';
import { PduType } from '../../src/snmp/wire/pdu.js';
import { Device } from './device.js';
import { ManualClock } from './manual-clock.js';
import { MemoryStore } from './memory-store.js';

const FOREIGN = {
  ifDescr: '1.3.6.1.2.1.2.2.1.2',
  ifMtu: '1.3.6.1.2.1.2.2.1.4',
  ifSpeed: '1.3.6.1.2.1.2.2.1.5',
  ifAdminStatus: '1.3.6.1.2.1.2.2.1.7',
  ifOperStatus: '1.3.6.1.2.1.2.2.1.8',
  ifInOctets: '1.3.6.1.2.1.2.2.1.10',
  ifName: '1.3.6.1.2.1.31.1.1.1.1',
  ifAlias: '1.3.6.1.2.1.31.1.1.1.18',
  ifHCInOctets: '1.3.6.1.2.1.31.1.1.1.6',
  ifCounterDiscontinuityTime: '1.3.6.1.2.1.31.1.1.1.19',
  dismandAlarmRaised: '1.3.6.1.4.1.8072.9999.9999.2981.0.1',
  dismandAlarmEnded: '1.3.6.1.4.1.8072.9999.9999.2981.0.2',
  ...Object.fromEntries(
    ['Rule', 'Target', 'Label', 'Severity', 'Value', 'Text', 'Id', 'Ending'].map((name, at) => [
      `dismandHot${name}`,
      `1.3.6.1.4.1.8072.9999.9999.2981.1.10.${at + 1}`,
    ]),
  ),
  coldStart: '1.3.6.1.6.3.1.1.5.1',
  linkDown: '1.3.6.1.6.3.1.1.5.3',
  linkUp: '1.3.6.1.6.3.1.1.5.4',
  ...Object.fromEntries(
    ['TriggerFired', 'TriggerRising', 'TriggerFalling', 'TriggerFailure', 'EventSetFailure'].map((name, at) => [
      `mte${name}`,
      `1.3.6.1.2.1.88.2.0.${at + 1}`,
    ]),
  ),
  ...Object.fromEntries(
    ['HotTrigger', 'HotTargetName', 'HotContextName', 'HotOID', 'HotValue', 'FailedReason'].map((name, at) => [
      `mte${name}`,
      `1.3.6.1.2.1.88.2.1.${at + 1}`,
    ]),
  ),
};

export { Device, MemoryStore };

export const implied = (text) => [...Buffer.from(text)].join('.');
export const sized = (text) => [text.length, ...Buffer.from(text)].join('.');
/** The index of a trigger or an event. */
export const mte = (name) => `${sized('ops')}.${implied(name)}`;
/** The index of a row of the other DISMAN MIBs. */
export const owned = (name) => `${sized('ops')}.${sized(name)}`;
/** A BITS value from the positions that are set. */
export function bitsOf(...positions) {
  const bytes = Buffer.alloc((Math.max(0, ...positions) >> 3) + 1);
  for (const at of positions) bytes[at >> 3] |= 128 >> (at & 7);
  return bytes.toString('latin1');
}

export const [ACTIVE, NOT_IN_SERVICE, NOT_READY, CREATE_AND_GO, CREATE_AND_WAIT, DESTROY] = [1, 2, 3, 4, 5, 6];
export const [TRUE, FALSE] = [1, 2];

export class Rig {
  store = new MemoryStore();
  devices = {};
  /** Each: { name, names, and every binding's value under its object's name }. */
  received = [];
  /** What the alarm model told its listeners, over all starts. */
  news = [];
  receiverAway = false;
  logged = [];
  /** A test may replace it, to keep batches of alarms off the network. */
  tell = (channel, ...args) => channel.send(...args);
  /** Handlers for the kinds of job that no Device answers. */
  jobs = {};
  /** More names for `oid` and `nameOf`. */
  names = { ...FOREIGN };
  community = 'private';

  constructor(clock = new ManualClock()) {
    this.clock = clock;
  }

  /** Adds the targets dev1, dev2, … with the tag `lab`, and starts. */
  static async with(deviceValues = [], lines = []) {
    const rig = new Rig();
    for (const [at, values] of deviceValues.entries()) {
      rig.devices[`dev${at + 1}`] = new Device(rig);
      rig.devices[`dev${at + 1}`].put(values);
    }
    return rig.start(lines);
  }

  get device() {
    return this.devices.dev1;
  }

  configFrom(lines) {
    const targets = Object.keys(this.devices).map((name) => `target ${name} lab -v 2c -c device-secret 127.0.0.1:9`);
    const base = ['rwcommunity private', 'rocommunity public', 'informsink 127.0.0.1:9 public'];
    return parseConfig([...base, ...targets, ...lines].join('\n'), 'rig.conf');
  }

  /** A second call is a crash and a restart: nothing is flushed. */
  async start(lines = this.lines) {
    this.core?.halt();
    this.lines = lines;
    const run = async (kind, task) =>
      this.jobs[kind] ? this.jobs[kind](task) : this.devices[task.peer.name][kind](task);
    const sampled = {
      round: ({ peer, plan, memory, terms }) =>
        runRound(plan, memory, terms, async (queries) => {
          const beganAt = this.clock.now();
          const sample = await run('sample', { peer, queries, withSysUpTime: plan.withSysUpTime });
          if (sample.dropped) throw sample;
          return { ...sample, beganAt, endedAt: this.clock.now() };
        }).catch((error) => (error.dropped ? error : Promise.reject(error))),
      get: async ({ peer, names }) => {
        const sample = await run('sample', {
          peer,
          isGet: true,
          queries: names.map((name) => ({ oid: name, wildcard: false })),
        });
        return sample.dropped
          ? sample
          : { bindings: names.flatMap((name, at) => bindingsOf(name, sample.readings[at])) };
      },
    };
    const pool = { run: (kind, task) => (sampled[kind] ? sampled[kind](task) : run(kind, task)) };
    const sender = {
      request: async (_peer, pdu) => (this.receiverAway ? { reason: 'noResponse' } : this.#receive(pdu)),
      send: async (_peer, pdu) => void this.#receive(pdu),
      tell: (...args) => this.tell(...args),
    };
    const log = pino({ base: null }, { write: (line) => this.logged.push(JSON.parse(line)) });
    this.core = await createCore({
      config: await this.configFrom(lines),
      store: this.store,
      pool,
      sender,
      clock: this.clock,
      log,
    });
    this.core.services.alarms.listeners.add((news) => this.news.push(news));
    await this.core.start();
    await this.clock.advance(0);
    return this;
  }

  #receive(pdu) {
    const [, trap, ...payload] = pdu.bindings;
    const names = payload.map((binding) => this.nameOf(binding.oid));
    const values = Object.fromEntries(payload.map((binding, at) => [names[at].split('.')[0], this.plain(binding)]));
    this.received.push({ name: this.nameOf(trap.value), names, ...values });
    return pdu;
  }

  #object(name) {
    return this.core?.engine.database.registry.objects.find((object) => object.name === name);
  }

  oid(name) {
    return oid(name.replace(/^[a-z]\w*/i, (head) => this.names[head] ?? dotted(this.#object(head).oid)));
  }

  nameOf(packed) {
    const text = dotted(packed);
    const own = this.core.engine.database.registry.find(packed);
    const [name, root] =
      Object.entries(this.names).find(([, known]) => `${text}.`.startsWith(`${known}.`)) ??
      (own ? [own.name, dotted(own.oid)] : ['', '']);
    return name + text.slice(root.length);
  }

  plain({ type, value }) {
    if (value === null) return Object.keys(Tag).find((name) => Tag[name] === type);
    return type === Tag.objectId ? this.nameOf(value) : value;
  }

  /** Resolves with the response, whose `error` is the name of its status. */
  request(type, bindings, { version = '2c', community = this.community, errorStatus = 0, errorIndex = 0 } = {}) {
    const bytes = encodeMessage({ version, community, pdu: { type, requestId: 1, errorStatus, errorIndex, bindings } });
    return new Promise((resolve) => {
      const reply = (message) => {
        const { pdu } = decodeMessage(message);
        resolve({ ...pdu, error: ERROR_STATUSES[pdu.errorStatus], size: message.length });
      };
      this.core.dispatcher.receive(bytes, { address: '127.0.0.1', port: 1, reply });
    });
  }

  read(type, names, options) {
    return this.request(
      type,
      names.map((name) => ({ oid: this.oid(name), type: Tag.null, value: null })),
      options,
    );
  }

  async get(name, options) {
    const { error, bindings } = await this.read(PduType.get, [name], options);
    return error === 'noError' ? this.plain(bindings[0]) : error;
  }

  /** { suffix: value } for everything below the name. */
  async walk(name, options) {
    const root = this.oid(name);
    const found = {};
    for (let at = root; ; ) {
      const {
        error,
        bindings: [next],
      } = await this.read(PduType.getNext, [dotted(at)], options);
      if (error !== 'noError') throw new Error(`GETNEXT: ${error}`);
      if (next.type === Tag.endOfMibView || !next.oid.startsWith(root)) return found;
      at = next.oid;
      found[dotted(at.slice(root.length))] = this.plain(next);
    }
  }

  bindings(index, columns) {
    return Object.entries(columns).map(([name, value]) => {
      const { type } = this.#object(name);
      const typed =
        typeof value === 'object' ? value : { type, value: type === Tag.objectId ? this.oid(value) : value };
      return { oid: this.oid(`${name}.${index}`), ...typed };
    });
  }

  trySet(index, columns, options) {
    return this.request(PduType.set, this.bindings(index, columns), options);
  }

  async set(index, columns, options) {
    const { error, errorIndex } = await this.trySet(index, columns, options);
    if (error !== 'noError') throw new Error(`SET ${Object.keys(columns)[errorIndex - 1]}: ${error}`);
    return index;
  }

  seconds(count) {
    return this.clock.advance(count * 1000);
  }

  /** Shows each value to one sample of a trigger that runs each second. */
  async play(name, values, device = this.device) {
    for (const value of values) {
      device.put({ [name]: value });
      await this.seconds(1);
    }
  }

  of(prefix) {
    return this.received.filter(({ name }) => name.startsWith(prefix));
  }

  /** Such as ['raised down dev1 Gi0/1']. */
  get told() {
    return this.news.map(({ state, alarm }) => `${state} ${alarm.rule} ${alarm.target} ${alarm.label}`.trim());
  }

  /** Such as ['Rising 80', 'Falling 20']. */
  get fired() {
    return this.of('mteTrigger').map(({ name, mteHotValue }) => `${name.slice(10)} ${mteHotValue}`);
  }

  event(name, mteEventNotification, columns = {}) {
    return this.set(mte(name), {
      mteEventEntryStatus: CREATE_AND_GO,
      mteEventActions: bitsOf(0),
      mteEventEnabled: TRUE,
      mteEventNotification,
      ...columns,
    });
  }

  setEvent(name, columns) {
    return this.set(mte(name), {
      mteEventEntryStatus: CREATE_AND_GO,
      mteEventActions: bitsOf(1),
      mteEventEnabled: TRUE,
      ...columns,
    });
  }

  payload(group, position, mteObjectsID, mteObjectsIDWildcard = TRUE) {
    return this.set(`${owned(group)}.${position}`, {
      mteObjectsID,
      mteObjectsIDWildcard,
      mteObjectsEntryStatus: CREATE_AND_GO,
    });
  }

  trigger(name, columns) {
    const owners = Object.keys(columns)
      .filter((column) => /(Event|Objects)$/.test(column))
      .map((column) => [`${column}Owner`, 'ops']);
    const usual = { mteTriggerTargetTag: 'lab', mteTriggerFrequency: 1, mteTriggerEnabled: TRUE };
    return this.set(mte(name), {
      ...usual,
      ...columns,
      ...Object.fromEntries(owners),
      mteTriggerEntryStatus: CREATE_AND_GO,
    });
  }

  /** Rising at 80, falling at 20. */
  async thresholdAlarm(mteTriggerValueID, columns = {}) {
    await this.event('up', 'mteTriggerRising');
    await this.event('down', 'mteTriggerFalling');
    return this.trigger('level', {
      mteTriggerTest: bitsOf(2),
      mteTriggerValueID,
      mteTriggerThresholdRising: 80,
      mteTriggerThresholdFalling: 20,
      mteTriggerThresholdRisingEvent: 'up',
      mteTriggerThresholdFallingEvent: 'down',
      ...columns,
    });
  }

  /** Fires above `limit`. */
  async booleanAlarm(mteTriggerValueID, limit, columns = {}) {
    await this.event('fired', 'mteTriggerFired');
    return this.trigger('test', {
      mteTriggerValueID,
      mteTriggerBooleanComparison: 5,
      mteTriggerBooleanValue: limit,
      mteTriggerBooleanEvent: 'fired',
      ...columns,
    });
  }

  async existenceAlarm(mteTriggerValueID, test, startup, columns = {}) {
    await this.event('fired', 'mteTriggerFired');
    return this.trigger('seen', {
      mteTriggerTest: bitsOf(0),
      mteTriggerValueID,
      mteTriggerExistenceTest: test,
      mteTriggerExistenceStartup: startup,
      mteTriggerExistenceEvent: 'fired',
      ...columns,
    });
  }
}
