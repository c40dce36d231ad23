import { DISMAND_MIB } from '../../smi/dismand-oids.js';
import { managerOf } from '../find-agent.js';
import type { AgentOptions } from '../manager.js';
import { type NameOptions, namesOf } from '../names.js';
import { say, sayJson } from '../terminal.js';
import { type Fields, readSection } from './reader.js';
import { SECTIONS } from './sections.js';
import { tableLines } from './table.js';

export async function status(agent: string | undefined, options: AgentOptions & NameOptions): Promise<void> {
  const manager = await managerOf(agent, options, { right: 'read', root: DISMAND_MIB });
  const names = await namesOf(options);
  const report: Record<string, Fields[]> = {};
  for (const [title, section] of Object.entries(SECTIONS)) {
    const records = await readSection(manager, names, section);
    report[title] = (options.json ? section.forJson : section.forPeople)?.(records) ?? records;
  }
  if (options.json) sayJson(report);
  else for (const [title, records] of Object.entries(report)) for (const line of tableLines(title, records)) say(line);
}
