// Reads `reading NAME [TITLE]` with its clauses, and `reading NAME off [FAMILY[/TITLE]]`.
import type { Remark } from '../../rules/clauses.js';
import { parseReading, READING_WORDS } from '../../rules/language/parse-rule.js';
import { nearest, quoted } from '../../smi/spelling.js';
import { messageOf } from '../../snmp/errors.js';
import type { Clause, Draft } from '../draft.js';
import { clauseOf, textOf, unknownClause } from '../rules/clause-lines.js';
import { warnOfUnknownLabels } from '../targets/label-warnings.js';
import type { Statement } from '../text/files.js';
import { type Line, limited } from '../text/line.js';
import { shippedFamilies } from './shipped-readings.js';
import { NO_DEVICE } from './site-readings.js';

// docs/limits.md states these.
const MAX_BLOCKS = 256;
const MAX_BLOCK_BYTES = 4096;
const MAX_NAME_BYTES = 32;
const MAX_TITLE_BYTES = 64;

function notAmong(kind: string, word: string, choices: readonly string[]): Error {
  const guess = nearest(word, choices);
  const all = `choices are ${[...new Set(choices)].join(', ')}`;
  return new Error(`no shipped ${kind} ${quoted(word)}; ${guess ? `did you mean ${guess}? The` : 'the'} ${all}`);
}

function switchOff(name: string, line: Line, draft: Draft): void {
  const which = line.optional('the family');
  if (line.hasMore) throw new Error('off takes one FAMILY or FAMILY/TITLE; put a title with blanks in quotes');
  const all = shippedFamilies().flatMap(({ id, blocks }) =>
    blocks.map((block) => ({ block, paths: block.title ? [id, `${id}/${block.title}`] : [id] })),
  );
  const named = all.filter(({ block }) => block.name === name);
  if (named.length === 0)
    throw notAmong(
      'reading is called',
      name,
      all.map(({ block }) => block.name),
    );
  const chosen = named.filter(
    ({ paths }) => which === undefined || paths.some((path) => path.toLowerCase() === which.toLowerCase()),
  );
  if (chosen.length === 0)
    throw notAmong(
      `${name} reading is in`,
      which ?? '',
      named.flatMap(({ paths }) => paths),
    );
  for (const { block } of chosen) draft.readingsOff.add(block);
  draft.later(line, () => {
    if (draft.config.readings.familiesOf(name).every(({ device }) => device === NO_DEVICE))
      draft.warn(line, `no block of the reading ${name} is left on, so the rules of it watch nothing`);
  });
}

function warnIfUnused(name: string, line: Line, draft: Draft): void {
  if (draft.usedReadings.has(name)) return;
  const guess = nearest(name, draft.usedReadings);
  const advice = guess ? `did you mean ${guess}?` : `write an alarm with "of ${name}", or use a set that has one`;
  draft.warn(line, `no rule in this file uses the reading ${quoted(name)}; ${advice}`, 'unused');
}

function check(clauses: readonly Clause[], line: Line, draft: Draft): boolean {
  const { mistakes, warnings } = parseReading(textOf(clauses), draft.names);
  const lineOf = (remark: Remark): Line => clauses[remark.line - 1]?.line ?? line;
  for (const mistake of mistakes) draft.fail(lineOf(mistake), mistake.message);
  for (const warning of warnings) draft.warn(lineOf(warning), warning.message, warning.message);
  return mistakes.length === 0;
}

export function readReadingBlock(
  { line, clauses: statements = [] }: Statement,
  draft: Draft,
  directives: readonly string[],
): void {
  const name = line.word('the name');
  limited(name, 'the name', MAX_NAME_BYTES);
  if (!/^[A-Za-z][\w-]*$/.test(name))
    throw new Error('the name of a reading is one word of letters, digits, - and _, and begins with a letter');
  const title = line.optional('the title') ?? '';
  if (title.toLowerCase() === 'off') {
    const [stray] = statements;
    if (stray) draft.fail(stray.line, `off takes no clauses; begin a block of your own with: reading ${name}`);
    switchOff(name, line, draft);
    return;
  }
  limited(title, 'the title', MAX_TITLE_BYTES);
  if (line.hasMore) throw new Error('put a title with blanks in quotes, and each clause on a line of its own');
  if (draft.readings.length >= MAX_BLOCKS) throw new Error(`a configuration has ${MAX_BLOCKS} reading blocks at most`);
  if (title && !draft.isFirst(`reading ${name} ${title}`))
    throw new Error(`another block of ${name} has the title ${quoted(title)}; give each its own, or none`);

  const clauses = statements.flatMap((statement) => {
    try {
      if (!READING_WORDS.includes(statement.name.toLowerCase()))
        throw unknownClause(statement.name, READING_WORDS, directives);
      return clauseOf(statement);
    } catch (error) {
      if (!draft.isHopeless) draft.fail(statement.line, messageOf(error));
      return [];
    }
  });
  const text = textOf(clauses);
  limited(text, `the reading ${name}`, MAX_BLOCK_BYTES);
  draft.readings.push({ name, title, text });
  // A line that could not be read would be missed, and told of twice.
  if (clauses.length < statements.length || !check(clauses, line, draft)) draft.faultyReadings.add(name);
  // Twice, so that the rules below have their rows by then.
  draft.later(line, () =>
    draft.later(line, () => {
      warnOfUnknownLabels(clauses, draft);
      warnIfUnused(name, line, draft);
    }),
  );
}
