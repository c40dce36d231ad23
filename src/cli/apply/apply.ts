import { checkedConfig } from '../../daemon/checked-config.js';
import { APPLY_OWNER } from '../../mibs/event/events.js';
import { dotted, type Oid } from '../../snmp/oid.js';
import { type Binding, Tag, toOctets } from '../../snmp/value.js';
import { ConfigError } from '../../tables/config-rows.js';
import { type AgentOptions, Manager } from '../manager.js';
import { complain, printable, say } from '../terminal.js';
import { lineOf, marked, sourceOf } from './applied-schedules.js';
import { readingsLeftBehind } from './local-readings.js';
import { Reconciler } from './reconcile.js';
import { creation, destruction, type RuleRow, ruleRows } from './rule-rows.js';

interface ApplyOptions extends AgentOptions {
  readonly owner?: string;
  readonly print?: boolean;
  readonly delete?: boolean;
}

const shellWord = (text: string): string => (/^[\w.:@/-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`);

function argumentsOf({ oid, type, value }: Binding): string {
  if (type === Tag.objectId) return `${dotted(oid)} o ${dotted(value as Oid)}`;
  if (typeof value !== 'string') return `${dotted(oid)} ${type === Tag.integer ? 'i' : 'u'} ${value}`;
  return /^[ -~]*$/.test(value)
    ? `${dotted(oid)} s ${shellWord(value)}`
    : `${dotted(oid)} x ${Buffer.from(value, 'latin1').toString('hex')}`;
}

/** The options are left to the reader, since they hold secrets. */
function print(rows: readonly RuleRow[], agent: string | undefined, remove: boolean): void {
  say('# Set SNMP_OPTIONS first, to something like "-v2c -c private".');
  if (agent === undefined) say('# Set SNMP_AGENT too, to something like 127.0.0.1:1161.');
  const address = agent === undefined ? '"$SNMP_AGENT"' : shellWord(agent);
  for (const row of remove ? rows.toReversed() : rows) {
    say(`# ${row.where}: ${row.spec.name}`);
    for (const step of remove ? destruction(row) : creation(row))
      say(`snmpset $SNMP_OPTIONS -- ${address} ${step.map(argumentsOf).join(' ')}`);
  }
}

/** Only `--print` comes without an agent. */
export async function apply(file: string, agent: string | undefined, options: ApplyOptions): Promise<void> {
  const owner = toOctets(options.owner ?? APPLY_OWNER);
  if (owner.length > 32) throw new Error('the owner is longer than 32 bytes');
  const config = await checkedConfig(file, { always: true, owner });
  const source = sourceOf(file, owner);
  const rows = ruleRows(config.rows).map((row) => marked(row, source));
  const asOthers = config.rows.filter(({ securityName }) => securityName !== undefined);
  if (asOthers.length > 0)
    throw new ConfigError([
      ...new Set(
        asOthers.map(({ where }) => `${where}: -u cannot be applied, as a row acts with the rights of whoever sets it`),
      ),
    ]);
  if (rows.length < config.rows.length || config.iquerySecName)
    complain('Only rules are applied, with your own rights. Targets, receivers and access stay as the agent has them.');
  if (!options.delete) for (const word of readingsLeftBehind(rows, config.readings)) complain(word);
  if (options.print || agent === undefined) return print(rows, agent, options.delete ?? false);
  const reconciler = new Reconciler(new Manager(agent, options), source);
  await reconciler.run(rows, options.delete ?? false);
  for (const row of reconciler.left)
    complain(
      `The schedule "${printable(lineOf(row))}" is not in the file, and stays on the agent until it is deleted.`,
    );
  say(
    `Rows: ${Object.entries(reconciler.tally)
      .map(([what, count]) => `${count} ${what}`)
      .join(', ')}.`,
  );
}
