// Wires the agent and its MIBs to a store, a pool and a clock. It opens no socket.

import type { Logger } from 'pino';
import type { Pool } from '../../workers/contract.js';
import { Dispatcher } from '../agent/dispatcher.js';
import type { Engine } from '../agent/engine.js';
import { CommandResponder } from '../agent/responder.js';
import { newStatistics } from '../agent/statistics.js';
import { Vacm } from '../agent/vacm/vacm.js';
import type { Config } from '../config/config.js';
import { Heartbeat } from '../delivery/heartbeat.js';
import type { Sender } from '../delivery/sender.js';
import { Traps } from '../fleet/traps/traps.js';
import { createMibs, type Running } from '../mibs/mibs.js';
import { bootIdentity } from '../mibs/security/identity.js';
import { createServices } from '../mibs/services.js';
import type { Clock } from '../scheduler/clock.js';
import { Scheduler } from '../scheduler/scheduler.js';
import type { EngineClock } from '../snmp/usm/user.js';
import { Journal } from '../store/journal.js';
import type { Store } from '../store/store.js';
import { WatchedStore } from '../store/watched-store.js';
import type { Writers } from '../tables/access.js';
import type { WrittenRow } from '../tables/config-rows.js';
import { Database } from '../tables/database.js';
import { inspectNetwork, inspectReceivers, inspectRedis, inspectStore } from './inspections.js';
import { isWatching } from './is-watching.js';

const STORE_CHECK_MS = 1000;

export interface CoreParts {
  readonly config: Config;
  readonly store: Store;
  readonly pool: Pool;
  readonly sender: Sender;
  readonly clock: Clock;
  readonly log: Logger;
  readonly isDiskFull?: () => Promise<boolean>;
  /** With Redis: what keeps the agent from working with it. */
  readonly whyNoRedis?: () => string | undefined;
}

export interface Core extends Running {
  readonly dispatcher: Dispatcher;
  /** For rows whose author is not known: those set through AgentX. */
  defaultWriters(): Writers;
  /** Loads the rows, and sets everything going. */
  start(): Promise<void>;
  /** All of it or, with a ConfigError, none. */
  reload(config: Config): Promise<void>;
  /** Samples no more, and sends what waits without gathering more. */
  windDown(): void;
  /** Starts no more work. */
  halt(): void;
  /** Halts, and stores what is still to be stored. */
  stop(): Promise<void>;
}

export async function createCore(parts: CoreParts): Promise<Core> {
  const { config: first, pool, sender, clock, log, whyNoRedis } = parts;
  const store = new WatchedStore(parts.store, parts.isDiskFull);
  let config = first;
  // The rows of a file that is being loaded are read with its own names and readings.
  let { names, readings } = first;
  const startedAt = clock.now();
  const scheduler = new Scheduler(clock, (err) => log.error({ err }, 'a timer failed because of a fault in dismand'));
  const database = new Database(store, log);
  const journal = new Journal(store, scheduler, log);
  const { salt, engineId, boots } = await bootIdentity(store, config.engineId);
  const access = new Vacm(config.policy, salt);
  const statistics = newStatistics();
  const sysUpTime = (): number => Math.floor((clock.now() - startedAt) / 10);
  const snmpEngine = (): EngineClock => ({ id: engineId, boots, time: Math.floor(sysUpTime() / 100) });
  const engine: Engine = {
    database,
    access,
    statistics,
    clock,
    scheduler,
    journal,
    pool,
    log,
    names: () => names,
    sysUpTime,
    snmpEngine,
  };
  const stored = await store.read('alarms');
  const services = createServices(engine, sender, () => config, stored, await store.read('history'));
  const mibs = createMibs(
    engine,
    services,
    () => config,
    stored,
    () => readings,
  );
  services.trouble.watch(
    whyNoRedis ? inspectRedis(whyNoRedis, store, journal) : inspectStore(store, journal),
    inspectNetwork(services),
    inspectReceivers(services),
  );
  const { system, event, schedule, notificationLog } = mibs;
  const written = ({ rows, policy, iquerySecName }: Config): WrittenRow[] => {
    const named = new Vacm(policy, salt);
    return rows.map(({ securityName = iquerySecName, table, index, bindings, where }) => ({
      table,
      index,
      bindings,
      where,
      writers: securityName === undefined ? [] : [named.principalNamed(securityName)],
    }));
  };
  const dispatcher = new Dispatcher({
    responder: new CommandResponder(database, access),
    ...engine,
    isContext: (name) => services.targets.isContext(name),
    onAuthenticationFailure: () => system.authenticationFailure(),
  });
  const traps = new Traps(
    engine,
    services.targets,
    () => config,
    (target) => services.prompts.prompt(target),
  );
  const heartbeat = new Heartbeat(engine, () => isWatching(services));
  const halt = (): void => {
    heartbeat.stop();
    scheduler.stop();
    services.sampler.rounds.isHalted = true;
    schedule.stop();
    services.receivers.stop();
  };
  return {
    engine,
    services,
    dispatcher,
    mibs,
    traps,
    defaultWriters: () => (config.iquerySecName === undefined ? [] : [access.principalNamed(config.iquerySecName)]),
    async start() {
      const [letters, entries] = await Promise.all([store.read('outbox'), store.read('log')]);
      services.outbox.restore(letters);
      services.batchedReceivers.restore(letters, config.receivers);
      await database.load(written(config));
      notificationLog.restore(entries);
      mibs.rule.bequeathUnclaimed();
      event.dropUnclaimed();
      system.coldStart();
      scheduler.every(Math.ceil(clock.now()) + STORE_CHECK_MS, STORE_CHECK_MS, () => void store.check());
      services.trouble.start();
      services.alarms.withdrawUnclaimed();
      services.probeHoldDowns.dropUnplanned();
      services.unreachable.review();
      services.receivers.configure(config.receivers);
      services.outbox.open();
      heartbeat.configure(config.heartbeats);
    },
    async reload(next) {
      ({ names, readings } = next);
      await database.reload(written(next)).catch((error: unknown) => {
        ({ names, readings } = config);
        throw error;
      });
      config = next;
      access.configure(next.policy);
      services.targets.review();
      traps.review();
      services.receivers.configure(next.receivers);
      heartbeat.configure(next.heartbeats);
      mibs.rule.recompile();
      services.unreachable.review();
    },
    windDown() {
      services.sampler.rounds.isHalted = true;
      schedule.stop();
      services.receivers.configure(config.receivers.map((one) => ('waitMs' in one ? { ...one, waitMs: 0 } : one)));
    },
    halt,
    async stop() {
      halt();
      await database.drained();
      await journal.close();
    },
  };
}
