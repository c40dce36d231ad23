import { messageOf } from '../snmp/errors.js';
import type { Config } from './config.js';
import { accessDirectives } from './directives/access.js';
import { agentDirectives } from './directives/agent.js';
import { targetDirectives } from './directives/targets.js';
import { userDirectives } from './directives/users.js';
import { type Directives, Draft } from './draft.js';
import { Line, MAX_LINE_LENGTH } from './line.js';
import { ConfigError, unknownDirective } from './problems.js';
import { readTextFile } from './text-file.js';

const MAX_PROBLEMS = 100;

const DIRECTIVES: Directives = { ...agentDirectives, ...accessDirectives, ...userDirectives, ...targetDirectives };
const BY_LOWER_CASE = new Map(Object.entries(DIRECTIVES).map(([name, directive]) => [name.toLowerCase(), directive]));

async function readLine(text: string, where: string, draft: Draft): Promise<void> {
  if (text.length > MAX_LINE_LENGTH) throw new Error(`the line is longer than ${MAX_LINE_LENGTH} characters`);
  const line = new Line(text, where);
  if (!line.hasMore) return;
  const name = line.word('the directive');
  const directive = BY_LOWER_CASE.get(name.toLowerCase());
  if (!directive) throw unknownDirective(name, Object.keys(DIRECTIVES));
  await directive(line, draft);
  line.end();
}

/** Throws a ConfigError with every mistake. */
export async function parseConfig(text: string, file: string): Promise<Config> {
  const draft = new Draft();
  const problems: string[] = [];
  for (const [at, line] of text.split(/\r\n|\r|\n/).entries()) {
    const where = `${file}:${at + 1}`;
    await readLine(line, where, draft).catch((error: unknown) => problems.push(`${where}: ${messageOf(error)}`));
    if (problems.length >= MAX_PROBLEMS) throw new ConfigError([...problems, `${where}: too many mistakes to read on`]);
  }
  for (const [{ where }, work] of draft.deferred) {
    try {
      work();
    } catch (error) {
      problems.push(`${where}: ${messageOf(error)}`);
    }
  }
  if (problems.length > 0) throw new ConfigError(problems.sort(new Intl.Collator('en', { numeric: true }).compare));
  const { config } = draft;
  if (config.agentAddresses.length === 0)
    config.agentAddresses.push({ transport: 'udp', host: '127.0.0.1', port: 1161 });
  return config;
}

/** With no file, the agent listens on loopback and lets nobody in. */
export async function loadConfig(path: string | undefined): Promise<Config> {
  if (path === undefined) return parseConfig('', '');
  const { text, guessed } = readTextFile(path);
  const config = await parseConfig(text, path);
  if (guessed) config.warnings.push(`${path}: bytes that are not UTF-8 were read as Latin-1`);
  return config;
}
