import { type AgentOptions, Manager } from './manager.js';
import { type NameOptions, namesOf } from './names.js';
import { type Fields, readSection } from './status-reader.js';
import { SECTIONS } from './status-sections.js';
import { tableLines } from './status-table.js';
import { say } from './terminal.js';

export async function status(agent: string, options: AgentOptions & NameOptions): Promise<void> {
  const manager = new Manager(agent, options);
  const names = await namesOf(options);
  const report: Record<string, Fields[]> = {};
  for (const [title, section] of Object.entries(SECTIONS)) {
    const records = await readSection(manager, names, section);
    report[title] = (options.json ? section.forJson : section.forPeople)?.(records) ?? records;
  }
  const lines = options.json
    ? JSON.stringify(report, undefined, 2).split('\n')
    : Object.entries(report).flatMap(([title, records]) => tableLines(title, records));
  for (const line of lines) say(line);
}
