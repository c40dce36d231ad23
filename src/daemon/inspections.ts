// What counts as trouble for each of dismand's own parts.
import { type Failing, type Finding, type Inspection, partOf } from '../alarms/own-trouble.js';
import type { ReceiverHealth, ReceiverReport } from '../delivery/receiver-health.js';
import type { Services } from '../mibs/services.js';
import type { Failure } from '../snmp/errors.js';
import type { Octets } from '../snmp/value.js';
import type { Journal } from '../store/journal.js';
import type { WatchedStore } from '../store/watched-store.js';

export const REDIS = 'Redis';
export const STORE = 'store';
export const NETWORK = 'network';

const critical = (what: string, consequence: string, forMs: number): Failing => ({
  what,
  consequence,
  severity: 'critical',
  forMs,
  settleMs: 3000,
});

/** Redis is the store too, so its failing writes are no second alarm. */
export const inspectRedis =
  (whyNoRedis: () => string | undefined, store: WatchedStore, journal: Journal): Inspection =>
  () => {
    const what = whyNoRedis() ?? (store.problem || journal.isFailing ? 'Redis takes no writes' : undefined);
    return [{ part: REDIS, state: what ? critical(what, 'dismand watches no device', 15_000) : 'well' }];
  };

export const inspectStore =
  (store: WatchedStore, journal: Journal): Inspection =>
  () => {
    if (!store.problem && !journal.isFailing) return [{ part: STORE, state: 'well' }];
    const what = `the store cannot be written${store.problem === 'full' ? ' (the disk of the data folder is full)' : ''}`;
    return [{ part: STORE, state: critical(what, 'dismand refuses changes, and a restart may repeat alarms', 2000) }];
  };

export function inspectNetwork({ health, sampler, targets }: Services): Inspection {
  /** A datagram fails only on this host. A connection also fails when just the device is away. */
  const lacksRoute = (target: Octets, { reason, detail }: Failure): boolean => {
    if (reason !== 'destinationUnreachable') return false;
    if (detail === 'ENETUNREACH') return true;
    const route = targets.route(target);
    return 'peer' in route && route.peer.endpoint.transport === 'udp';
  };
  const state = (): Finding['state'] | undefined => {
    let isCutOff = false;
    for (const [target, { failure }] of health.sampled) {
      // A name that does not resolve, or a job that never ran, says nothing of routes.
      if (failure?.reason === 'badDestination' || failure?.reason === 'localResourceLack') continue;
      if (failure && lacksRoute(target, failure)) isCutOff ||= sampler.asks(target);
      else if (sampler.asks(target)) return 'well';
    }
    const awaited = (target: Octets): boolean => !(isCutOff && health.sampled.has(target)) && sampler.asks(target);
    if (targets.contexts('').some(awaited)) return 'unknown';
    return isCutOff ? critical('there is no route to any device', 'dismand watches none', 2000) : undefined;
  };
  return () => {
    const found = state();
    return found ? [{ part: NETWORK, state: found }] : [];
  };
}

interface Seen {
  /** The backlog since which nothing is known of it: after a start, no try may have ended yet. */
  untried: number | undefined;
  hasAlarms: boolean;
}

export function inspectReceivers({ receivers, alarms }: Services): Inspection {
  const memory = new WeakMap<ReceiverHealth, Seen>();
  const stateOf = ({ kind, backlog, health }: ReceiverReport, part: string): Finding['state'] | undefined => {
    const seen = memory.get(health) ?? { untried: backlog, hasAlarms: false };
    memory.set(health, seen);
    if (health.lastError || backlog === 0 || backlog < (seen.untried ?? 0)) seen.untried = undefined;
    // An SNMP receiver's backlog may be no more than a coldStart.
    const takesOnlyAlarms = !['trap', 'inform', 'agentx'].includes(kind);
    seen.hasAlarms = backlog > 0 && (seen.hasAlarms || takesOnlyAlarms || alarms.standing.size > 0);
    if (!health.isFailing) return seen.untried === undefined ? 'well' : 'unknown';
    if (!seen.hasAlarms) return backlog > 0 ? 'unknown' : undefined;
    const what = `the ${part} fails (${health.lastError?.reason})`;
    return { what, consequence: 'alarms wait for it', severity: 'major', forMs: 30_000, settleMs: 0 };
  };
  return () => {
    const namesakes = new Map<string, number>();
    return receivers.reports().flatMap((report) => {
      const name = partOf(report);
      const count = (namesakes.get(name) ?? 0) + 1;
      namesakes.set(name, count);
      const part = count === 1 ? name : `${name} (${count})`;
      const state = stateOf(report, part);
      return state ? [{ part, state }] : [];
    });
  };
}
