// Wires the agent and its MIBs to a store, a pool and a clock. It opens no socket.

import { randomBytes } from 'node:crypto';
import type { Logger } from 'pino';
import type { Pool } from '../../workers/contract.js';
import { Communities } from '../agent/communities.js';
import { Database } from '../agent/database.js';
import { Dispatcher } from '../agent/dispatcher.js';
import { CommandResponder } from '../agent/responder.js';
import { newStatistics } from '../agent/statistics.js';
import type { Config } from '../config/config.js';
import type { Engine } from '../mibs/engine.js';
import { EventMib } from '../mibs/event/event-mib.js';
import { ExpressionMib } from '../mibs/expression/expression-mib.js';
import { LookupMib } from '../mibs/lookup/lookup-mib.js';
import type { Sender } from '../mibs/notification/outbox.js';
import { addPingMib } from '../mibs/ping/ping-mib.js';
import { ScheduleMib } from '../mibs/schedule/schedule-mib.js';
import { createServices, type Services } from '../mibs/services.js';
import { SystemMib } from '../mibs/system/system-mib.js';
import { addTracerouteMib } from '../mibs/traceroute/traceroute-mib.js';
import type { Clock } from '../scheduler/clock.js';
import { Scheduler } from '../scheduler/scheduler.js';
import { Journal } from '../store/journal.js';
import type { Store } from '../store/store.js';

export interface CoreParts {
  readonly config: Config;
  readonly store: Store;
  readonly pool: Pool;
  readonly sender: Sender;
  readonly clock: Clock;
  readonly log: Logger;
}

export interface Core {
  readonly engine: Engine;
  readonly services: Services;
  readonly dispatcher: Dispatcher;
  readonly event: EventMib;
  /** Loads the rows, and sets everything going. */
  start(): Promise<void>;
  /** Starts no more work. */
  halt(): void;
  /** Halts, and stores what is still to be stored. */
  stop(): Promise<void>;
}

/** A random value that is made at the first start and then kept. */
async function installationSalt(store: Store): Promise<string> {
  const stored = (await store.read('meta')).get('salt');
  if (stored !== undefined) return JSON.parse(stored);
  const salt = randomBytes(32).toString('hex');
  await store.commit([{ space: 'meta', key: 'salt', value: JSON.stringify(salt) }]);
  return salt;
}

export async function createCore({ config, store, pool, sender, clock, log }: CoreParts): Promise<Core> {
  const startedAt = clock.now();
  const scheduler = new Scheduler(clock, (err) => log.error({ err }, 'a timer failed because of a fault in dismand'));
  const database = new Database(store, log);
  const journal = new Journal(store, scheduler, log);
  const communities = new Communities(config.communities, await installationSalt(store));
  const statistics = newStatistics();
  const sysUpTime = (): number => Math.floor((clock.now() - startedAt) / 10);
  const engine: Engine = { database, access: communities, statistics, clock, scheduler, journal, pool, log, sysUpTime };
  const services = createServices(engine, sender);
  const system = new SystemMib(engine, services.notifier);
  const event = new EventMib(engine, services, () => config, await store.read('alarms'));
  new ExpressionMib(engine, services);
  const schedule = new ScheduleMib(engine, services);
  addPingMib(engine, services);
  addTracerouteMib(engine, services);
  new LookupMib(engine);
  const dispatcher = new Dispatcher({
    responder: new CommandResponder(database, communities),
    communities,
    statistics,
    log,
    isContext: (name) => services.targets.isContext(name),
    onAuthenticationFailure: () => system.authenticationFailure(),
  });
  const halt = (): void => {
    scheduler.stop();
    schedule.stop();
    services.outbox.stop();
  };
  return {
    engine,
    services,
    dispatcher,
    event,
    async start() {
      const letters = await store.read('outbox');
      await database.load(config.rows);
      event.dropUnclaimed();
      services.outbox.restore(letters);
      system.coldStart();
    },
    halt,
    async stop() {
      halt();
      await database.drained();
      await journal.close();
    },
  };
}
