import { pauses } from '../scheduler/pause.js';
import type { Names } from '../smi/names.js';
import { messageOf } from '../snmp/errors.js';
import { ConfigError } from '../tables/config-rows.js';
import type { Config } from './config.js';
import { accessDirectives } from './directives/access.js';
import { agentDirectives } from './directives/agent.js';
import { eventDirectives } from './directives/events.js';
import { expressionDirectives } from './directives/expression.js';
import { foreignDirectives } from './directives/foreign.js';
import { monitorDirectives } from './directives/monitor.js';
import { probeDirectives } from './directives/probes.js';
import { receiverDirectives } from './directives/receivers.js';
import { scheduleDirectives } from './directives/schedules.js';
import { silenceDirectives } from './directives/silences.js';
import { targetDirectives } from './directives/targets.js';
import { unreachableDirectives } from './directives/unreachable.js';
import { useDirectives } from './directives/use.js';
import { userDirectives } from './directives/users.js';
import { type Directives, Draft } from './draft.js';
import { isMibStatement, readMibs } from './mibs.js';
import { readReadingBlock } from './readings/reading-block.js';
import { readAlarmBlock } from './rules/alarm-block.js';
import { isClause, strayClause } from './rules/clause-lines.js';
import { checkParents } from './targets/parents.js';
import { warnOfLookalikeTags } from './targets/target-warnings.js';
import { Files, type Statement } from './text/files.js';
import type { Line } from './text/line.js';
import { unknownDirective } from './text/problems.js';

const OWN: Directives = {
  ...agentDirectives,
  ...accessDirectives,
  ...userDirectives,
  ...targetDirectives,
  ...receiverDirectives,
  ...monitorDirectives,
  ...eventDirectives,
  ...expressionDirectives,
  ...scheduleDirectives,
  ...probeDirectives,
  ...silenceDirectives,
  ...unreachableDirectives,
  ...useDirectives,
};
const DIRECTIVES = new Map(
  Object.entries({ ...foreignDirectives, ...OWN }).map(([name, directive]) => [name.toLowerCase(), directive]),
);

export const DIRECTIVE_NAMES = [
  ...Object.keys(OWN),
  'alarm',
  'reading',
  'includeFile',
  'includeDir',
  'mibdirs',
  'mibfile',
];

const KNOWN = new Set([...DIRECTIVES.keys(), ...DIRECTIVE_NAMES.map((name) => name.toLowerCase())]);
const isDirective = (word: string): boolean => KNOWN.has(word.toLowerCase());

async function obey(statement: Statement, draft: Draft): Promise<void> {
  const { name, line, clauses } = statement;
  if (clauses)
    return (name.toLowerCase() === 'alarm' ? readAlarmBlock : readReadingBlock)(statement, draft, DIRECTIVE_NAMES);
  if (isClause(name)) throw strayClause(name);
  const directive = DIRECTIVES.get(name.toLowerCase());
  if (!directive) throw unknownDirective(name, DIRECTIVE_NAMES);
  await directive(line, draft);
  line.end();
}

/** A draft with problems still has the rows of its good lines. */
async function read(draft: Draft, { statements }: Files): Promise<Draft> {
  const pause = pauses();
  const attempt = async (line: Line, work: () => unknown): Promise<void> => {
    try {
      if (!draft.isHopeless) await work();
    } catch (error) {
      draft.fail(line, messageOf(error));
    }
    await pause();
  };
  await readMibs(statements.filter(isMibStatement), draft);
  for (const statement of statements)
    if (!isMibStatement(statement)) await attempt(statement.line, () => obey(statement, draft));
  for (const [line, work] of draft.deferred) await attempt(line, work);
  checkParents(draft);
  await pause();
  warnOfLookalikeTags(draft);
  await pause();
  draft.hasDirectives = statements.length > 0;
  const { agentAddresses } = draft.config;
  if (agentAddresses.length === 0) agentAddresses.push({ transport: 'udp', host: '127.0.0.1', port: 1161 });
  return draft;
}

export const inLineOrder = (problems: readonly string[]): string[] =>
  problems.toSorted(new Intl.Collator('en', { numeric: true }).compare);

function configOf({ config, problems }: Draft): Config {
  if (problems.length > 0) throw new ConfigError(inLineOrder(problems));
  return config;
}

/** With no file, the agent listens on loopback and lets nobody in. */
export function draftConfig(path: string | undefined, draft = new Draft()): Promise<Draft> {
  const files = new Files(draft, isDirective, isClause);
  if (path !== undefined) files.addFile(path);
  return read(draft, files);
}

/** The names that a file's MIB lines give, whatever else is wrong with it. */
export async function namesIn(path: string): Promise<Names> {
  const draft = new Draft();
  const files = new Files(draft, isDirective, isClause);
  files.addFile(path);
  if (files.statements.length === 0 && draft.problems.length > 0) throw new ConfigError(draft.problems);
  await readMibs(files.statements.filter(isMibStatement), draft);
  return draft.names;
}

/** Throws a ConfigError with every mistake. */
export const loadConfig = async (path: string | undefined, owner?: string): Promise<Config> =>
  configOf(await draftConfig(path, new Draft(owner)));

export async function parseConfig(text: string, file: string): Promise<Config> {
  const draft = new Draft();
  const files = new Files(draft, isDirective, isClause);
  files.addText(text, file);
  return configOf(await read(draft, files));
}
