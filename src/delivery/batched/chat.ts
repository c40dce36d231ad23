// An incoming webhook of Slack, Mattermost, Teams or Discord. They read different markup, and the text must be inert in each.
import type { AlarmJson } from '../../alarms/alarm-json.js';
import { postJson } from '../http-post.js';
import type { HttpAddress, WebhookFormat } from '../receiver-settings.js';
import type { Channel } from './channel.js';
import { serviceAt } from './chat-services.js';
import { type Room, summarize } from './summary.js';

export const MAX_CHAT_LENGTH = 3900;
const MAX_DISCORD_LENGTH = 2000;
/** At three bytes each, the card stays within the 28 kB that Teams takes. */
const MAX_TEAMS_LENGTH = 7000;
const MAX_CHAT_LINES = 20;
const SUPPRESS_EMBEDS = 4;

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
  text.replace(MARKUP, (char) => LOOKALIKES[char] as string).replace(JOINTS, '$&\u200b');

const inertInSlack = (text: string): string => inert(text).replace(/[&<>]/g, (char) => ENTITIES[char] as string);

/** Tags such as Teams' <at> and Discord's <t:0>, and a card's {{DATE()}}. */
const inertInMarkdown = (text: string): string => inert(text).replace(/<(?=\S)|\{(?=\{)/g, '$&\u200b');

const markdownLink = (url: string): string => ` [open](${url.replaceAll('(', '%28').replaceAll(')', '%29')})`;

type ChatFormat = Exclude<WebhookFormat, 'json'>;

interface Dialect extends Pick<Room, 'maxLength' | 'escaped' | 'link'> {
  body(lines: readonly string[]): unknown;
}

const DIALECTS: Readonly<Record<ChatFormat, Dialect>> = {
  slack: {
    maxLength: MAX_CHAT_LENGTH,
    escaped: inertInSlack,
    // Mattermost's webhooks read this form too.
    link: (url) => ` <${url}|open>`,
    body: (lines) => ({ text: lines.join('\n') }),
  },
  discord: {
    maxLength: MAX_DISCORD_LENGTH,
    escaped: inertInMarkdown,
    link: markdownLink,
    body: (lines) => ({ content: lines.join('\n'), allowed_mentions: { parse: [] }, flags: SUPPRESS_EMBEDS }),
  },
  teams: {
    maxLength: MAX_TEAMS_LENGTH,
    escaped: inertInMarkdown,
    link: markdownLink,
    body: (lines) => ({
      type: 'message',
      attachments: [
        {
          contentType: 'application/vnd.microsoft.card.adaptive',
          contentUrl: null,
          content: {
            $schema: 'http://adaptivecards.io/schemas/adaptive-card.json',
            type: 'AdaptiveCard',
            version: '1.2',
            msteams: { width: 'Full' },
            body: lines.map((text) => ({ type: 'TextBlock', text, wrap: true, spacing: 'Small' })),
          },
        },
      ],
    }),
  },
};

/** Each line begins with a word of ours, so that none becomes a heading, list or quotation. */
const linesOf = (alarms: readonly AlarmJson[], dialect: Dialect, now: number | undefined): readonly string[] =>
  summarize(alarms, { ...dialect, maxLines: MAX_CHAT_LINES, now }).lines;

export const chatText = (alarms: readonly AlarmJson[], now?: number): string =>
  linesOf(alarms, DIALECTS.slack, now).join('\n');

export function chatChannel(address: HttpAddress, format: ChatFormat = 'slack'): Channel {
  // Discord's limits hold at its address for Slack's format too.
  const isDiscord = format === 'discord' || serviceAt(address)?.name === 'Discord';
  const dialect = { ...DIALECTS[format], ...(isDiscord && { maxLength: MAX_DISCORD_LENGTH }) };
  return {
    maxAlarms: Number.POSITIVE_INFINITY,
    gapMs: isDiscord ? 2000 : 1000,
    send: (alarms, signal) => postJson(address, dialect.body(linesOf(alarms, dialect, Date.now())), { signal }),
  };
}
