import { setTimeout as sleep } from 'node:timers/promises';
import { Subagent } from '../agent/agentx/subagent.js';
import type { Dispatcher } from '../agent/dispatcher.js';
import { listenStream } from '../agent/listeners/stream.js';
import { type Listener, listenUdp } from '../agent/listeners/udp.js';
import type { Config } from '../config/config.js';
import type { Sender } from '../delivery/sender.js';
import { AGENTX_MASTER } from '../delivery/snmp/snmp-receivers.js';
import { DISMAN_SUBTREES } from '../mibs/mibs.js';
import { systemClock } from '../scheduler/clock.js';
import { SnmpClient } from '../snmp/client.js';
import { type Failure, messageOf } from '../snmp/errors.js';
import type { Endpoint } from '../snmp/peer.js';
import { Resolver } from '../snmp/transport/resolver.js';
import { type Core, type CoreParts, createCore } from './core.js';
import { REDIS, STORE } from './inspections.js';
import { retrySources } from './late-sources.js';

const REBIND_MS = 250;
const FAREWELL_MS = 5000;
const FAREWELL_POLL_MS = 50;
const TAKEN_OVER = 'another agent has taken over';
const STEPPED_DOWN: Failure = { reason: 'localResourceLack', detail: TAKEN_OVER };

type Door = Pick<Dispatcher, 'receive' | 'fail'>;

export interface DaemonParts extends Omit<CoreParts, 'sender' | 'clock'> {
  /** Asked before each notification leaves. */
  mayAct?(): boolean | Promise<boolean>;
  /** For a takeover: the agent before may hold the ports a while longer, and alarms must not wait for that. */
  readonly waitForPorts?: boolean;
}

export interface Daemon {
  readonly core: Core;
  readonly addresses: Endpoint[];
  readonly trapAddresses: Endpoint[];
  /** Leaves the store and the pool open. */
  stop(): Promise<void>;
}

function subagentOf(
  { engine, services, defaultWriters }: Core,
  { agentXSocket, agentXPingInterval }: Config,
): Subagent {
  return new Subagent({
    ...engine,
    endpoint: agentXSocket,
    pingIntervalMs: agentXPingInterval * 1000,
    subtrees: DISMAN_SUBTREES,
    writers: defaultWriters,
    onOpen: () => services.snmpReceivers.retryNow(AGENTX_MASTER.name),
  });
}

/** Gives the receivers that work a moment to take what waits. */
async function farewell({ services, windDown }: Core): Promise<void> {
  windDown();
  const deadline = performance.now() + FAREWELL_MS;
  do await sleep(FAREWELL_POLL_MS);
  while (
    performance.now() < deadline &&
    services.receivers.reports().some(({ backlog, health }) => backlog > 0 && !health.isFailing)
  );
}

export async function startDaemon({
  mayAct: leads = () => true,
  waitForPorts,
  ...parts
}: DaemonParts): Promise<Daemon> {
  /** An agent that was cut off from Redis has been sending all along, and owes the end of that alarm even without the lease. */
  let owesEnd = false;
  const mayAct = (): boolean | Promise<boolean> => owesEnd || leads();
  const resolver = new Resolver();
  const client = new SnmpClient(resolver);
  const sender: Sender = {
    request: async (...args) => ((await mayAct()) ? client.request(...args) : STEPPED_DOWN),
    send: async (...args) => ((await mayAct()) ? client.send(...args) : STEPPED_DOWN),
    tell: async (channel, ...args) =>
      (await mayAct()) ? channel.send(...args) : { kind: 'retry', reason: TAKEN_OVER },
  };
  const core = await createCore({ ...parts, sender, clock: systemClock });
  const subagent = parts.config.subagent ? subagentOf(core, parts.config) : undefined;
  core.services.snmpReceivers.master = subagent && {
    notify: async (bindings) => ((await mayAct()) ? subagent.notify(bindings) : STEPPED_DOWN),
  };
  const listeners: Listener[] = [];
  const trapListeners: Listener[] = [];
  let phase: 'starting' | 'serving' | 'stopped' = 'starting';
  const listen = async (endpoint: Endpoint, taker: Door, isRetry = false): Promise<void> => {
    const door: Door = {
      receive: (bytes, from) => phase === 'serving' && taker.receive(bytes, from),
      fail: (error) => taker.fail(error),
    };
    try {
      const listener = await (endpoint.transport === 'udp' ? listenUdp : listenStream)(endpoint, door);
      if (phase === 'stopped') await listener.close();
      else (taker === core.traps ? trapListeners : listeners).push(listener);
    } catch (error) {
      if (!waitForPorts) throw error;
      if (!isRetry) parts.log.warn(`${messageOf(error)}; trying again`);
      core.engine.scheduler.after(REBIND_MS, () => void listen(endpoint, taker, true));
    }
  };
  const stop = async (): Promise<void> => {
    phase = 'stopped';
    // An alarm that could not be stored is unknown to the next agent, which would never end it.
    const { trouble } = core.services;
    if (parts.whyNoRedis) owesEnd = trouble.leave(REDIS, parts.whyNoRedis() && leads() ? 'withdrawn' : 'recovered');
    else if (core.engine.journal.isFailing) owesEnd = trouble.leave(STORE, 'withdrawn');
    if (owesEnd) await farewell(core);
    owesEnd = false;
    await subagent?.stop();
    await core.stop();
    await Promise.all([client.close(), ...[...listeners, ...trapListeners].map((listener) => listener.close())]);
  };
  try {
    // The ports come first: a daemon that cannot have them must send nothing.
    for (const endpoint of parts.config.agentAddresses) await listen(endpoint, core.dispatcher);
    for (const endpoint of parts.config.trapAddresses) await listen(endpoint, core.traps);
    await core.start();
    if (parts.config.trapAddresses.length > 0) core.traps.open(async (host) => (await resolver.resolve(host)).answers);
  } catch (error) {
    await stop();
    throw error;
  }
  phase = 'serving';
  retrySources(core.engine.access, core.engine.scheduler, parts.log);
  void subagent?.run();
  const endpointsOf = (bound: Listener[]): Endpoint[] => bound.map(({ endpoint }) => endpoint);
  return { core, addresses: endpointsOf(listeners), trapAddresses: endpointsOf(trapListeners), stop };
}
