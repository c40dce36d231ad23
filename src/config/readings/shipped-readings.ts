// The families of rules/readings.conf and rules/makers/. Their clauses are parsed only when a rule needs them.
import { existsSync, readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { type Family, STANDARD } from '../../rules/readings.js';
import { clauseOf, textOf } from '../rules/clause-lines.js';
import { RULES_FOLDER, shippedStatements } from '../rules/shipped-files.js';

function familyIn(id: string, file: string): Family {
  const statements = shippedStatements(file, 'reading');
  const device = statements[0]?.name === 'device' ? statements.shift() : undefined;
  const blocks = statements.map(({ line, clauses }) => {
    if (!clauses) throw new Error(`${line.where}: only one device line may stand above the first reading`);
    return {
      name: line.word('the name'),
      title: line.optional('the title') ?? '',
      text: textOf(clauses.map(clauseOf)),
    };
  });
  return { id, device: device && clauseOf(device).text, blocks };
}

function makers(): string[] {
  const folder = join(RULES_FOLDER, 'makers');
  return existsSync(folder) ? readdirSync(folder).filter((file) => /^[^.].*\.conf$/.test(file)) : [];
}

let families: readonly Family[] | undefined;

export function shippedFamilies(): readonly Family[] {
  families ??= [
    familyIn(STANDARD, 'readings.conf'),
    ...makers()
      .sort()
      .map((file) => familyIn(basename(file, '.conf'), join('makers', file))),
  ];
  return families;
}
