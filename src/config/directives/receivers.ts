import { SEVERITIES, type Severity } from '../../alarms/alarm.js';
import { seconds } from '../../base/duration.js';
import type { ReceiverSettings } from '../../delivery/receiver-settings.js';
import { plainDashes } from '../../smi/spelling.js';
import type { Octets } from '../../snmp/value.js';
import type { Directives, Draft } from '../draft.js';
import { httpAddressOf, mailServerOf } from '../receiver-urls.js';
import { tagOf } from '../rules/rule-words.js';
import { chosen, type Line } from '../text/line.js';
import { expandSecret, expandUrl, unknownOption } from '../text/secrets.js';

const MAX_RECEIVERS = 100;
const MAX_RECIPIENTS = 100;
const MAX_WAIT_SECONDS = 3600;

interface Arguments {
  readonly selection: { readonly severity: Severity; readonly tag: Octets | undefined };
  readonly options: ReadonlyMap<string, string>;
  readonly words: readonly string[];
}

/** Options stand anywhere. An unknown one is quoted without its value, which may be a secret. */
function readArguments(line: Line, draft: Draft, own: readonly string[]): Arguments {
  const known = ['--severity', '-T', ...own];
  const options = new Map<string, string>();
  const words: string[] = [];
  while (line.hasMore) {
    if (!line.atOption) {
      words.push(line.word('the receiver'));
      continue;
    }
    const typed = line.word('the option').replace(/^\W+/, plainDashes);
    const [, head = '', attached] = /^(-T)=?(.+)$/.exec(typed) ?? /^([^=]*)(?:=(.*))?$/.exec(typed) ?? [];
    // Word processors make one dash of two.
    const flag = known.find((one) => one === head || one === `-${head}`);
    if (!flag) throw unknownOption(typed, known);
    if (options.has(flag)) throw new Error(`${flag} is given twice`);
    options.set(flag, attached?.replace(/^(["'])(.*)\1$/, '$2') ?? line.word(`the value of ${flag}`));
  }
  const tag = options.get('-T');
  const severity = chosen(options.get('--severity') ?? 'warning', '--severity', SEVERITIES);
  return { selection: { severity, tag: tag ? tagOf(tag, line, draft) : undefined }, options, words };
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

function add({ config: { receivers } }: Draft, settings: ReceiverSettings): void {
  if (receivers.length === MAX_RECEIVERS)
    throw new Error(`a configuration has ${MAX_RECEIVERS} such receivers at most`);
  const twins = receivers.filter(({ name }) => name.split(' ')[0] === settings.name).length;
  receivers.push(twins === 0 ? settings : { ...settings, name: `${settings.name} #${twins + 1}` });
}

export const receiverDirectives: Directives = {
  webhook(line, draft) {
    const given = readArguments(line, draft, ['--format', '--token', '--wait']);
    const [url, ...more] = given.words;
    if (url === undefined) throw new Error('the URL is missing');
    if (more.length > 0) throw new Error('a webhook line takes one URL');
    const address = httpAddressOf(expandUrl(url, line.file), tokenOf(given, line));
    const format = chosen(given.options.get('--format') ?? 'json', '--format', ['json', 'slack']);
    if (format === 'json' && address.host === 'hooks.slack.com' && address.url.reveal().includes('/services/'))
      draft.warn(line, 'Slack takes only --format slack');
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
    const given = readArguments(line, draft, ['--token']);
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
    const given = readArguments(line, draft, ['--server', '--from', '--wait']);
    const [url, sender] = [given.options.get('--server'), given.options.get('--from')];
    if (url === undefined) throw new Error('the server is missing: give it with --server smtp://HOST');
    if (sender === undefined) throw new Error('the sender is missing: give it with --from ADDRESS');
    const server = mailServerOf(expandUrl(url, line.file));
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
