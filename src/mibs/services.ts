import type { Engine } from '../agent/engine.js';
import { Acks } from '../alarms/acks.js';
import { alarmTable } from '../alarms/alarm-table.js';
import { Alarms } from '../alarms/alarms.js';
import { History } from '../alarms/history.js';
import { HoldDowns } from '../alarms/hold-down.js';
import { OwnTrouble } from '../alarms/own-trouble.js';
import { SilenceProblems } from '../alarms/silence-problems.js';
import { Silences } from '../alarms/silences.js';
import { Unreachable, type UnreachableSettings } from '../alarms/unreachable.js';
import { Alertmanagers } from '../delivery/alertmanager/alertmanagers.js';
import { BatchedReceivers } from '../delivery/batched/batched-receivers.js';
import { Outbox } from '../delivery/outbox.js';
import { receiverTable } from '../delivery/receiver-table.js';
import { Receivers } from '../delivery/receivers.js';
import type { Sender } from '../delivery/sender.js';
import { notificationOf } from '../delivery/snmp/alarm-notifications.js';
import { Filters } from '../delivery/snmp/filters.js';
import { Notifier } from '../delivery/snmp/notifier.js';
import { SnmpReceivers } from '../delivery/snmp/snmp-receivers.js';
import { Gateway } from '../fleet/gateway.js';
import { Health } from '../fleet/health.js';
import { Prompts } from '../fleet/prompts.js';
import { Rounds } from '../fleet/rounds.js';
import { Sampler } from '../fleet/sampler.js';
import { type TargetSettings, Targets } from '../fleet/targets/targets.js';
import { labelsAt } from '../watch/labels-at.js';

/** How the DISMAN MIBs reach devices and receivers. */
export interface Services {
  readonly targets: Targets;
  readonly health: Health;
  readonly gateway: Gateway;
  readonly sampler: Sampler;
  readonly prompts: Prompts;
  readonly outbox: Outbox;
  readonly receivers: Receivers;
  readonly snmpReceivers: SnmpReceivers;
  readonly batchedReceivers: BatchedReceivers;
  readonly filters: Filters;
  readonly notifier: Notifier;
  readonly alarms: Alarms;
  readonly unreachable: Unreachable;
  /** Of pings and lookups. */
  readonly probeHoldDowns: HoldDowns;
  readonly silences: Silences;
  readonly acks: Acks;
  readonly history: History;
  readonly trouble: OwnTrouble;
}

/** `stored` is the store's `alarms` space, and `ended` its `history`. */
export function createServices(
  engine: Engine,
  sender: Sender,
  settings: () => TargetSettings & UnreachableSettings & { readonly httpUrl?: string },
  stored: Map<string, string>,
  ended: ReadonlyMap<string, string>,
): Services {
  const targets = new Targets(engine, settings);
  const filters = new Filters(engine);
  const health = new Health(engine, targets);
  const gateway = new Gateway(engine, targets);
  const sampler = new Sampler(engine, new Rounds(engine, gateway, health, targets), targets);
  const outbox = new Outbox(engine);
  const snmpReceivers = new SnmpReceivers(engine, targets, outbox, sender);
  const linkTo = (id: string): string | undefined => settings().httpUrl && `${settings().httpUrl}?alarm=${id}`;
  const batchedReceivers = new BatchedReceivers(engine, targets, outbox, sender, linkTo);
  const notifier = new Notifier(engine, targets, filters, snmpReceivers);
  const alarms = new Alarms(engine, stored);
  batchedReceivers.follow(alarms);
  const problems = new SilenceProblems(targets, alarms, (target) => labelsAt({ sampler, gateway, targets }, target));
  const silences = new Silences(engine, targets, alarms, problems);
  const acks = new Acks(engine, targets, alarms);
  const history = new History(engine, targets, alarms, acks, ended);
  const unreachable = new Unreachable(
    {
      alarms,
      targets,
      health,
      sampler,
      gateway,
      clock: engine.clock,
      holdDowns: new HoldDowns(engine, stored, 'target'),
    },
    settings,
  );
  engine.database.registry.add(alarmTable(alarms, acks));
  acks.onChange = (alarm, ack) => batchedReceivers.hearOfAck(alarm, ack);
  alarms.listeners.add((news) => {
    const notification = notificationOf(news);
    if (notification) notifier.notify(notification);
    batchedReceivers.hear(news);
  });
  const alertmanagers = new Alertmanagers(engine, alarms, targets, sender, stored, linkTo);
  const receivers = new Receivers([snmpReceivers, batchedReceivers, alertmanagers]);
  engine.database.registry.add(receiverTable(receivers));
  return {
    receivers,
    snmpReceivers,
    batchedReceivers,
    targets,
    gateway,
    outbox,
    health,
    sampler,
    prompts: new Prompts(engine.scheduler, sampler),
    notifier,
    filters,
    alarms,
    unreachable,
    probeHoldDowns: new HoldDowns(engine, stored, 'probe'),
    silences,
    acks,
    history,
    trouble: new OwnTrouble(engine, alarms),
  };
}
