// Every kind of receiver that the config file can name.
import { type Channel, type Outcome, testAlarm } from './channel.js';
import { chatChannel } from './chat.js';
import type { ReceiverSettings } from './receiver-settings.js';
import { webhookChannel } from './webhook.js';

export function channelOf(settings: ReceiverSettings): Channel {
  switch (settings.kind) {
    case 'webhook':
      return (settings.format === 'slack' ? chatChannel : webhookChannel)(settings.address);
    default:
      throw new Error(`this build cannot send to ${settings.kind}`);
  }
}

/** One try, past the outbox and whatever the receiver selects. */
export const sendTestAlarm = (settings: ReceiverSettings, now = Date.now()): Promise<Outcome> =>
  channelOf(settings).send([testAlarm(now)]);
