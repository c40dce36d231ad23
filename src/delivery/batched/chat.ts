// An incoming webhook of Slack or Mattermost. The two read different markup, and the text must be inert in both.
import type { AlarmJson } from '../../alarms/alarm-json.js';
import { postJson } from '../http-post.js';
import type { HttpAddress } from '../receiver-settings.js';
import type { Channel } from './channel.js';
import { summarize } from './summary.js';

export const MAX_CHAT_LENGTH = 3900;
const MAX_CHAT_LINES = 20;

const ENTITIES: Readonly<Record<string, string>> = { '&': '&amp;', '<': '&lt;', '>': '&gt;' };

/** Slack has no escape for markup, so each such character gives way to one that looks like it. */
const LOOKALIKES: Readonly<Record<string, string>> = {
  '*': '∗',
  _: 'ˍ',
  '~': '∼',
  '`': 'ˋ',
  '|': '¦',
  '\\': '⧵',
  $: '＄',
};

/** Between two letters or digits, one underscore formats nothing. */
const MARKUP = /[*~`|\\]|\$(?=.*\$)|(?<![A-Za-z\d])_|_(?![A-Za-z\d])/g;

/** Where a zero-width space goes. IP addresses and numbers get none, so they can still be copied. */
const JOINTS = new RegExp(
  [
    // A mention, a channel, or an entity that could spell either.
    /[@#](?=\S)|&(?=#?\w+;)/,
    // A link, with or without markup.
    /\](?=[([:])|:(?=\/)|(?<=mailto|tel|xmpp):|\.(?=\p{L}{2})|(?<=www)\./u,
    // An emoji.
    /(?<![\da-f:]):(?=[\w+-]+:)|:(?![\da-f]+:)(?=[\w+-]+:)/,
  ]
    .map(({ source }) => source)
    .join('|'),
  'giu',
);

const inert = (text: string): string =>
  text
    .replace(MARKUP, (char) => LOOKALIKES[char] as string)
    .replace(JOINTS, '$&\u200b')
    .replace(/[&<>]/g, (char) => ENTITIES[char] as string);

/** Slack's form, which Mattermost's webhooks read too. */
const link = (url: string): string => ` <${url}|open>`;

export function chatText(alarms: readonly AlarmJson[]): string {
  // Each line begins with a word of ours, so that none becomes a heading, list or quotation.
  const { lines } = summarize(alarms, { maxLines: MAX_CHAT_LINES, maxLength: MAX_CHAT_LENGTH, escaped: inert, link });
  return lines.join('\n');
}

export const chatChannel = (address: HttpAddress): Channel => ({
  maxAlarms: Number.POSITIVE_INFINITY,
  gapMs: 1000,
  send: (alarms, signal) => postJson(address, { text: chatText(alarms) }, { signal }),
});
