// Every kind of receiver that the config file can name.

import { alertmanagerChannel } from '../alertmanager/api.js';
import { loadFetch } from '../http-fetch.js';
import type { ReceiverSettings } from '../receiver-settings.js';
import { type Channel, type Receipt, testAlarm } from './channel.js';
import { chatChannel } from './chat.js';
import { mailChannel } from './mail.js';
import { webhookChannel } from './webhook.js';

/** `before` is the one that it replaces in a reload. */
export function channelOf(settings: ReceiverSettings, before?: Channel): Channel {
  if (settings.kind !== 'mail') loadFetch();
  switch (settings.kind) {
    case 'webhook':
      return settings.format === 'json'
        ? webhookChannel(settings.address)
        : chatChannel(settings.address, settings.format);
    case 'mail':
      return mailChannel(settings, undefined, before);
    case 'alertmanager':
      return alertmanagerChannel(settings.address);
  }
}

/** One try, past the outbox and whatever the receiver selects. */
export const sendTestAlarm = (settings: ReceiverSettings, now = Date.now()): Promise<Receipt> =>
  channelOf(settings).send([testAlarm(now)]);
