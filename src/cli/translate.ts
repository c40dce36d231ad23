import type { Definition } from '../smi/definition.js';
import type { Names } from '../smi/names.js';
import { messageOf } from '../snmp/errors.js';
import { dotted } from '../snmp/oid.js';
import { type NameOptions, namesOf } from './names.js';
import { complain, say } from './terminal.js';

function factsOf({ syntax, index, objects }: Definition): string[] {
  const [convention] = syntax?.conventions ?? [];
  const labels = Object.entries(syntax?.labels ?? {}).map(([label, code]) => `${label}(${code})`);
  return [
    syntax && (convention ? `${syntax.type} (${convention})` : syntax.type),
    index?.length
      ? `index ${index.map(({ name, implied }) => (implied ? `IMPLIED ${name}` : name)).join(', ')}`
      : syntax && 'scalar',
    labels.length > 0 && `labels ${labels.join(' ')}`,
    objects && `objects ${objects.map((object) => object.replace(/.*::/, '')).join(', ')}`,
  ].filter((fact) => typeof fact === 'string');
}

function lineOf(names: Names, word: string): string {
  const { oid, definition, instance } = names.resolve(word, { subtree: true });
  const name = definition && `${definition.module}::${instance === '' ? definition.name : names.nameOf(oid)}`;
  const isDefined = definition && (instance === '' || definition.syntax);
  return [name ?? dotted(oid), dotted(oid), ...(isDefined ? factsOf(definition) : [])].join('  ');
}

export async function translate(words: readonly string[], options: NameOptions): Promise<void> {
  const names = await namesOf(options);
  for (const word of words) {
    try {
      say(lineOf(names, word));
    } catch (error) {
      complain(`dismand: ${messageOf(error)}`);
      process.exitCode = 1;
    }
  }
}
