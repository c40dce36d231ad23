import { dismandSilenceTable, MAX_SILENCE_SECONDS } from '../alarms/silence-table.js';
import { seconds } from '../base/duration.js';
import { derivedName } from '../config/draft.js';
import { distinctName } from '../config/rules/long-names.js';
import { limited } from '../config/text/line.js';
import { Names } from '../smi/names.js';
import { SnmpError } from '../snmp/errors.js';
import { child, concat } from '../snmp/oid.js';
import { type Binding, type Octets, toOctets, toText } from '../snmp/value.js';
import { rowRequest } from '../tables/row-request.js';
import { rowStatus } from '../tables/row-status.js';
import { sized } from '../tables/table-index.js';
import { managerOf } from './find-agent.js';
import type { AgentOptions, Manager } from './manager.js';
import { type Fields, readSection } from './status/reader.js';
import { SILENCES } from './status/sections.js';
import { tableLines } from './status/table.js';
import { complain, ExitError, say, sayJson } from './terminal.js';

interface SilenceOptions extends AgentOptions {
  readonly rule?: string;
  readonly comment?: string;
  readonly end?: string;
  readonly list?: boolean;
  readonly json?: boolean;
}

const USAGE = 'write silence TAG DURATION, silence --end TAG or silence --list, and then the agent or --config FILE';

const silencesOf = (manager: Manager): Promise<Fields[]> => readSection(manager, new Names(), SILENCES);

async function set(manager: Manager, bindings: readonly Binding[]): Promise<void> {
  await manager.set(bindings).catch((error: unknown) => {
    if (!(error instanceof SnmpError)) throw error;
    const hints: Partial<Record<string, string>> = {
      noAccess: 'that takes a community or user that may write',
      notWritable: 'is it older than silences?',
      resourceUnavailable: 'it has as many silences as it takes',
    };
    throw new Error([`the agent answered ${error.status}`, hints[error.status]].filter(Boolean).join('; '));
  });
}

/** A second one for the same tag and rule takes the place of the first. */
async function begin(manager: Manager, tag: string, duration: number, rule: Octets, comment: Octets): Promise<void> {
  const name = derivedName('command', JSON.stringify([tag, rule]));
  const own = async (): Promise<Fields | undefined> => (await silencesOf(manager)).find((one) => one.name === name);
  const { bindings } = rowRequest(dismandSilenceTable, [name], {
    dismandSilenceTag: limited(tag, 'the tag', 255),
    dismandSilenceRule: rule,
    dismandSilenceDuration: duration,
    dismandSilenceComment: comment,
  });
  await set(manager, (await own()) ? bindings.slice(0, -1) : bindings);
  const { ends, targets } = (await own()) ?? {};
  say(`${rule ? `"${toText(rule)}" on ${tag}` : tag} is silenced${ends ? ` until ${ends}` : ''}.`);
  if (targets === 0)
    complain(`No target has the name or tag ${tag}, so only a ping or lookup of that host is silenced.`);
}

async function end(manager: Manager, tag: string, rule: Octets | undefined): Promise<void> {
  const named = (await silencesOf(manager)).filter(
    (one) => one.tag === tag && (rule === undefined || one.rule === toText(rule)),
  );
  const once = named.filter(({ recurs }) => !recurs);
  const status = child(dismandSilenceTable.entry, dismandSilenceTable.status?.id as number);
  for (const { name } of once) {
    const oid = concat(status, sized(toOctets(String(name))));
    await set(manager, [{ oid, type: rowStatus.type, value: rowStatus.encode('destroy') }]);
  }
  const recurring = named.some(({ recurs, ends }) => recurs && ends);
  const advice = `${tag} is in a silence that recurs; take its line out of the config file, and reload`;
  if (once.length === 0) throw new Error(recurring ? advice : `there is no silence for ${tag}; --list shows them`);
  say(`The silence for ${tag} has ended.`);
  if (recurring) complain(`But ${advice}.`);
}

export async function silence(words: readonly string[], options: SilenceOptions): Promise<void> {
  const { list, end: ended } = options;
  const taken = list || ended !== undefined ? 0 : 2;
  if (words.length < taken || words.length > taken + 1 || (list && ended !== undefined)) throw new ExitError(USAGE, 2);
  const [tag = '', duration = ''] = words;
  const rule = options.rule === undefined ? undefined : distinctName(options.rule);
  if (taken > 0 && !/^[^\s,]+$/.test(tag)) throw new Error('a silence takes one tag, or the name of one target');
  const length = taken > 0 ? seconds(duration, 'the duration', { max: MAX_SILENCE_SECONDS }) : 0;
  const comment = limited(options.comment ?? '', 'the comment', 255);
  const manager = await managerOf(words[taken], options, {
    right: list ? 'read' : 'write',
    root: dismandSilenceTable.entry,
  });
  if (ended !== undefined) return end(manager, ended, rule);
  if (!list) return begin(manager, tag, length, rule ?? '', comment);
  const silences = await silencesOf(manager);
  if (options.json) sayJson({ silences });
  else for (const line of tableLines('silences', SILENCES.forPeople?.(silences) ?? [])) say(line);
}
