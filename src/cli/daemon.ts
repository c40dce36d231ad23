import type { Sender } from '../agent/dispatcher.js';
import { listenStream } from '../agent/stream-listener.js';
import { type Listener, listenUdp } from '../agent/udp-listener.js';
import { systemClock } from '../scheduler/clock.js';
import { SnmpClient } from '../snmp/client.js';
import type { Endpoint } from '../snmp/peer.js';
import { type CoreParts, createCore } from './core.js';

export interface Daemon {
  readonly addresses: Endpoint[];
  /** Leaves the store and the pool open. */
  stop(): Promise<void>;
}

export async function startDaemon(parts: Omit<CoreParts, 'sender' | 'clock'>): Promise<Daemon> {
  const sender = new SnmpClient();
  const core = await createCore({ ...parts, sender, clock: systemClock });
  const listeners: Listener[] = [];
  let serving = false;
  const receive = (bytes: Buffer, from: Sender): void => {
    if (serving) core.dispatcher.receive(bytes, from);
  };
  const stop = async (): Promise<void> => {
    serving = false;
    await core.stop();
    await Promise.all([sender.close(), ...listeners.map((listener) => listener.close())]);
  };
  try {
    // The ports come first: a daemon that cannot have them must send nothing.
    for (const endpoint of parts.config.agentAddresses)
      listeners.push(
        await (endpoint.transport === 'udp' ? listenUdp : listenStream)(endpoint, {
          receive,
          fail: (error) => core.dispatcher.fail(error),
        }),
      );
    await core.start();
  } catch (error) {
    await stop();
    throw error;
  }
  serving = true;
  return { addresses: listeners.map(({ endpoint }) => endpoint), stop };
}
