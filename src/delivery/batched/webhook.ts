import { postJson } from '../http-post.js';
import type { HttpAddress } from '../receiver-settings.js';
import type { Channel } from './channel.js';

const MAX_WEBHOOK_ALARMS = 500;
/** Common web frameworks refuse a body above 100 kB. */
export const MAX_WEBHOOK_BYTES = 96_000;

export const webhookChannel = (address: HttpAddress): Channel => ({
  maxAlarms: MAX_WEBHOOK_ALARMS,
  maxBytes: MAX_WEBHOOK_BYTES,
  gapMs: 0,
  send: (alarms, signal) => postJson(address, { version: 1, alarms }, { signal }),
});
