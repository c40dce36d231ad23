import { X509Certificate } from 'node:crypto';
import { dirname, resolve } from 'node:path';
import { SEVERITIES } from '../../alarms/alarm.js';
import { seconds } from '../../base/duration.js';
import { mismatchOf } from '../../delivery/batched/chat-services.js';
import {
  type MailServer,
  type ReceiverSettings,
  type Selection,
  WEBHOOK_FORMATS,
} from '../../delivery/receiver-settings.js';
import type { Directives, Draft } from '../draft.js';
import { rulesOf, warnOfUnknownRules, withListsJoined } from '../receiver-rules.js';
import { httpAddressOf, mailServerOf } from '../receiver-urls.js';
import { tagOf } from '../rules/rule-words.js';
import { chosen, type Line } from '../text/line.js';
import type { Options } from '../text/options.js';
import { readArguments } from '../text/options.js';
import { expandSecret, expandUrl } from '../text/secrets.js';
import { readTextFile } from '../text/text-file.js';

const MAX_RECEIVERS = 100;
const MAX_RECIPIENTS = 100;
const MAX_WAIT_SECONDS = 3600;

interface Arguments {
  readonly selection: Selection;
  readonly options: ReadonlyMap<string, string>;
  readonly words: readonly string[];
}

function argumentsOf(whole: Line, draft: Draft, own: readonly string[]): Arguments {
  const options = new Map<string, string>();
  const keep =
    (flag: string): Options[string] =>
    (value, isAttached) => {
      if (options.has(flag)) throw new Error(`${flag} is given twice`);
      const text = flag === '--insecure' ? '' : value();
      const bare = flag === '-T' ? text.replace(/^=/, '') : text;
      options.set(flag, isAttached ? bare.replace(/^(["'])(.*)\1$/, '$2') : text);
    };
  const flags = ['--severity', '-T', '--rule', ...own];
  const words = readArguments(withListsJoined(whole), Object.fromEntries(flags.map((flag) => [flag, keep(flag)])));
  const tag = options.get('-T');
  const severity = chosen(options.get('--severity') ?? 'warning', '--severity', SEVERITIES);
  const list = options.get('--rule');
  const rules = list === undefined ? undefined : rulesOf(list);
  // Where the names are missing, the URL takes their place, and a warning must not quote it.
  if (list?.includes('://')) throw new Error('--rule takes the names of rules, not a URL');
  if (list !== undefined) warnOfUnknownRules(list, whole, draft);
  return { selection: { severity, tag: tag ? tagOf(tag, whole, draft) : undefined, rules }, options, words };
}

function waitMs({ options }: Arguments, usual: string): number {
  return seconds(options.get('--wait') ?? usual, '--wait', { min: 0, max: MAX_WAIT_SECONDS }) * 1000;
}

function tokenOf({ options }: Arguments, { file }: Line): string | undefined {
  const word = options.get('--token');
  return word === undefined ? undefined : expandSecret(word, file).trim();
}

function mailAddress(text: string, what: string): string {
  if (text.length > 254 || !/^[\w.!#$%&'*+/=?^`{|}~-]+@[a-z\d]([a-z\d.-]*[a-z\d])?$/i.test(text))
    throw new Error(`${what} must be a plain address in ASCII, such as noc@example.com`);
  return text;
}

function authoritiesIn(path: string, { file }: Line): string {
  const { text } = readTextFile(resolve(dirname(file), path));
  const blocks = text.match(/-----BEGIN CERTIFICATE-----[^-]*-----END CERTIFICATE-----/g);
  if (!blocks) throw new Error('the file of --ca holds no certificate in PEM');
  try {
    return blocks.map((block) => new X509Certificate(block).toString()).join('');
  } catch {
    throw new Error('the file of --ca holds a damaged certificate');
  }
}

function serverOf(url: string, { options }: Arguments, line: Line): MailServer {
  const server = mailServerOf(expandUrl(url, line.file));
  const [helo, ca, isInsecure] = [options.get('--helo'), options.get('--ca'), options.has('--insecure')];
  if (helo !== undefined && !/^([a-z\d][a-z\d.-]{0,252}|\[(IPv6:)?[\da-f.:]{2,45}\])$/i.test(helo))
    throw new Error('--helo must be a host name, such as noc1.example.com');
  if (isInsecure && server.login)
    throw new Error('a password goes only to a server whose certificate is verified: use --ca FILE, not --insecure');
  if (isInsecure && ca !== undefined) throw new Error('give --ca or --insecure, not both');
  return { ...server, helo, ca: ca === undefined ? undefined : authoritiesIn(ca, line), isInsecure };
}

function add({ config: { receivers } }: Draft, settings: ReceiverSettings): void {
  if (receivers.length === MAX_RECEIVERS)
    throw new Error(`a configuration has ${MAX_RECEIVERS} such receivers at most`);
  const twins = receivers.filter(({ name }) => name.split(' ')[0] === settings.name).length;
  receivers.push(twins === 0 ? settings : { ...settings, name: `${settings.name} #${twins + 1}` });
}

export const receiverDirectives: Directives = {
  webhook(line, draft) {
    const given = argumentsOf(line, draft, ['--format', '--token', '--wait']);
    const [url, ...more] = given.words;
    if (url === undefined) throw new Error('the URL is missing');
    if (more.length > 0) throw new Error('a webhook line takes one URL');
    const address = httpAddressOf(expandUrl(url, line.file), tokenOf(given, line));
    const format = chosen(given.options.get('--format') ?? 'json', '--format', WEBHOOK_FORMATS);
    const mismatch = mismatchOf(address, format);
    if (mismatch) draft.warn(line, mismatch, 'format');
    add(draft, {
      kind: 'webhook',
      name: address.host,
      ...given.selection,
      format,
      address,
      waitMs: waitMs(given, '1'),
    });
  },

  alertmanager(line, draft) {
    const given = argumentsOf(line, draft, ['--token']);
    const urls = given.words
      .flatMap((word) => word.split(/,(?=https?:|\$\{|$)/i))
      .flatMap((word) => expandUrl(word, line.file).split(/,\s*(?=https?:)/i))
      .filter(Boolean);
    if (urls.length === 0) throw new Error('the URL is missing');
    for (const url of new Set(urls)) {
      const address = httpAddressOf(url, tokenOf(given, line));
      add(draft, { kind: 'alertmanager', name: address.host, ...given.selection, address });
    }
  },

  mail(line, draft) {
    const given = argumentsOf(line, draft, ['--server', '--from', '--wait', '--helo', '--ca', '--insecure']);
    const [url, sender] = [given.options.get('--server'), given.options.get('--from')];
    if (url === undefined) throw new Error('the server is missing: give it with --server smtp://HOST');
    if (sender === undefined) throw new Error('the sender is missing: give it with --from ADDRESS');
    const server = serverOf(url, given, line);
    const from = mailAddress(expandSecret(sender, line.file), '--from');
    const recipients = given.words
      .flatMap((word) => word.split(/[,;]/))
      .flatMap((word) => expandSecret(word, line.file).split(/[,;\s]/))
      .filter(Boolean);
    const to = [...new Set(recipients)].map((word) => mailAddress(word, 'each recipient'));
    if (to.length === 0) throw new Error('the recipient is missing');
    if (to.length > MAX_RECIPIENTS) throw new Error(`a mail line has ${MAX_RECIPIENTS} recipients at most`);
    add(draft, { kind: 'mail', name: server.host, ...given.selection, server, from, to, waitMs: waitMs(given, '30') });
  },
};
