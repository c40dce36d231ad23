import { userInfo } from 'node:os';
import {
  dismandAckRequestTable,
  dismandAckTable,
  MAX_COMMENT_OCTETS,
  MAX_ID_OCTETS,
  MAX_WHO_OCTETS,
} from '../alarms/ack-tables.js';
import { distinctName } from '../config/rules/long-names.js';
import { limited } from '../config/text/line.js';
import { Names } from '../smi/names.js';
import { SnmpError } from '../snmp/errors.js';
import { toOctets } from '../snmp/value.js';
import { rowRequest } from '../tables/row-request.js';
import { stringIndex } from '../tables/table-index.js';
import { managerOf } from './find-agent.js';
import type { AgentOptions, Manager } from './manager.js';
import { explainRefusal } from './manager.js';
import { readSection } from './status/reader.js';
import { ExitError, say } from './terminal.js';

interface AckOptions extends AgentOptions {
  readonly rule?: string;
  readonly label?: string;
  readonly comment?: string;
  readonly id?: string;
  readonly end?: boolean;
}

const USAGE = 'write ack TAG or ack --id ID, and then the agent or --config FILE';

/** Empty for an account without a name, as in a container. */
function login(): string {
  try {
    return toOctets(process.env.SUDO_USER || userInfo().username).slice(0, MAX_WHO_OCTETS);
  } catch {
    return '';
  }
}

/** Each row as a text that changes when the row is written. */
async function acksOf(manager: Manager): Promise<Set<string>> {
  const columns = { at: 'dismandAckTime', comment: 'dismandAckComment' };
  const rows = await readSection(manager, new Names(), { index: { id: stringIndex(1, MAX_ID_OCTETS) }, columns });
  return new Set(rows.map((row) => JSON.stringify(row)));
}

function noneThere(tag: string, { rule, label, id, end }: AckOptions): string {
  const what = [id && `with the id ${id}`, rule && `of the rule "${rule}"`, label && `with the label "${label}"`];
  const words = [end ? 'no acknowledged alarm' : 'no alarm', ...what, 'stands', tag !== '*' && `on ${tag}`];
  return `${words.filter(Boolean).join(' ')}; dismand status shows those that do`;
}

export async function ack(words: readonly string[], options: AckOptions): Promise<void> {
  const { rule, label, id, end } = options;
  // With --id, a lone word is the agent, unless the config file names that.
  const hasTag = id === undefined || words.length > (options.config === undefined ? 1 : 0);
  const [tag, agent, extra] = hasTag ? words : ['*', ...words];
  if (!tag || extra !== undefined) throw new ExitError(USAGE, 2);
  // An empty variable in a script must not choose every alarm.
  for (const [flag, text] of Object.entries({ rule, label, id }))
    if (text === '') throw new ExitError(`--${flag} must not be empty`, 2);
  const { bindings } = rowRequest(dismandAckRequestTable, ['command'], {
    dismandAckRequestTag: limited(tag, 'the tag', 255),
    dismandAckRequestRule: rule === undefined ? '' : distinctName(rule),
    dismandAckRequestLabel: limited(label ?? '', 'the label', 255),
    dismandAckRequestAlarmId: limited(id ?? '', 'the id', MAX_ID_OCTETS),
    // The agent knows an SNMPv3 user's name, and has checked it.
    dismandAckRequestBy: options.u === undefined ? login() : '',
    dismandAckRequestComment: limited(options.comment ?? '', 'the comment', MAX_COMMENT_OCTETS),
    dismandAckRequestAction: end ? 'end' : 'acknowledge',
  });
  const manager = await managerOf(agent, options, { right: 'write', root: dismandAckTable.entry });
  const before = await acksOf(manager);
  await manager.set(bindings).catch((error: unknown) => {
    if (error instanceof SnmpError && error.status === 'inconsistentValue') throw new Error(noneThere(tag, options));
    explainRefusal(error);
  });
  const after = await acksOf(manager);
  const { length } = end ? [...before].filter((row) => !after.has(row)) : [...after].filter((row) => !before.has(row));
  // Whoever may write and not read gets no count.
  const subject = length === 0 ? 'What stands there is' : length === 1 ? '1 alarm is' : `${length} alarms are`;
  say(`${subject} ${end ? 'no longer ' : ''}acknowledged.`);
}
