// A batch of alarms as one mail.
import { createHash } from 'node:crypto';
import type { AlarmJson } from '../../alarms/alarm-json.js';
import type { MailSettings } from '../receiver-settings.js';
import { oneLine, summarize } from './summary.js';

const MAX_MAIL_LINES = 200;
const MAX_MAIL_LENGTH = 100_000;
const MAX_SUBJECT_LENGTH = 200;
const MAX_REFERENCES = 10;

type Addresses = Pick<MailSettings, 'from' | 'to'>;

function idFrom({ from, to }: Addresses, parts: readonly string[]): string {
  const hash = createHash('sha256').update(JSON.stringify([from, to, parts]));
  return `<${hash.digest('hex').slice(0, 32)}@${from.slice(from.lastIndexOf('@') + 1)}>`;
}

/** It follows from the batch, so a retry has the same, after a restart too. A lone raise's follows from the alarm's id. */
export const messageIdOf = (addresses: Addresses, alarms: readonly AlarmJson[]): string =>
  idFrom(
    addresses,
    alarms.map(({ id, state, at }) => (state === 'raised' ? id : `${id} ${state} ${at}`)),
  );

/** `raisedIn` has the Message-ID of each alarm's raise, as far as that is known. */
export async function composeMail(
  addresses: Addresses,
  alarms: readonly AlarmJson[],
  raisedIn: ReadonlyMap<string, string>,
  now?: number,
): Promise<Buffer> {
  const [{ default: MailComposer }, { encodeWord }] = await Promise.all([
    import('nodemailer/lib/mail-composer'),
    import('nodemailer/lib/mime-funcs'),
  ]);
  const { title, lines } = summarize(alarms, {
    maxLines: MAX_MAIL_LINES,
    maxLength: MAX_MAIL_LENGTH,
    link: (url) => `\n  ${url}`,
    now,
  });
  const subject = oneLine(title, MAX_SUBJECT_LENGTH);
  const raisedHere = new Set(alarms.filter(({ state }) => state === 'raised').map(({ id }) => id));
  const earlier = alarms.filter(({ id }) => !raisedHere.has(id));
  const parents = new Set(earlier.map(({ id }) => raisedIn.get(id) ?? idFrom(addresses, [id])));
  const references = [...parents].slice(0, MAX_REFERENCES);
  const [inReplyTo] = references.slice(-1);
  const mail = new MailComposer({
    from: addresses.from,
    to: [...addresses.to],
    // A mail reader would decode what looks like RFC 2047's encoded word, so such a subject is itself encoded.
    subject: subject.includes('=?') ? encodeWord(subject, 'B', 52) : subject,
    text: `${[...lines, '', ...detailsOf(alarms)].join('\n')}\n`,
    messageId: messageIdOf(addresses, alarms),
    ...(inReplyTo && { inReplyTo, references }),
    // RFC 3834, and what Exchange heeds in its place.
    headers: { 'Auto-Submitted': 'auto-generated', 'X-Auto-Response-Suppress': 'All' },
    textEncoding: 'quoted-printable',
    newline: 'windows',
  });
  return mail.compile().build();
}

/** A mail may have waited, so its own date does not say when things happened. */
function detailsOf(alarms: readonly AlarmJson[]): string[] {
  const [first, last = first] = [alarms[0], alarms.at(-1)];
  if (!first || !last) return [];
  if (alarms.length > 1) return [`Time: ${first.at}${last.at === first.at ? '' : ` to ${last.at}`}`];
  const { address, value, since, at, id, labels } = first;
  return [
    ['Address', address],
    ['Value', value],
    ['Since', since],
    ['Time', at === since ? '' : at],
    ['Id', id],
    ...Object.entries(labels),
  ]
    .filter(([, text]) => text)
    .map(([name, text]) => oneLine(`${name}: ${text}`, 400));
}
