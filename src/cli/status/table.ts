// Lays records out within 100 columns. What does not fit beside a row goes below it, so nothing is cut off.

import { printable } from '../terminal.js';
import type { Fields } from './reader.js';

const WIDTH = 100;
const GAP = '  ';
const BELOW = '      ';
/** Sentences come last, and are the first to go below. */
const SENTENCES = ['text', 'problem'];

/** Errs on the wide side: East Asian scripts and emoji, which take two columns, all lie above U+10FF. */
const widthOf = (text: string): number => text.length + (text.match(/[\u1100-\ud7ff\ue000-\uffff]/g)?.length ?? 0);

function wrapped(text: string): string[] {
  const room = WIDTH - BELOW.length;
  const lines: string[] = [];
  let line = '';
  for (const word of text.split(/(?<= )/))
    for (const piece of widthOf(word) > room ? word : [word]) {
      if (widthOf(line + piece) > room) {
        lines.push(line);
        line = '';
      }
      line += piece;
    }
  return [...lines, line].map((one) => (BELOW + one).trimEnd());
}

export function tableLines(title: string, records: readonly Fields[]): string[] {
  if (records.length === 0) return [`${title.toUpperCase()}: none`];
  const cell = (record: Fields, heading: string): string => printable(String(record[heading] ?? ''));
  const headings = [...new Set(records.flatMap(Object.keys))].filter(
    (heading) => heading !== 'hostType' && records.some((record) => cell(record, heading) !== ''),
  );
  const columns = headings
    .map((heading) => ({
      heading,
      isSentence: SENTENCES.includes(heading),
      width: records.reduce((most, record) => Math.max(most, widthOf(cell(record, heading))), heading.length),
    }))
    .sort((a, b) => Number(a.isSentence) - Number(b.isSentence));
  // A row is known by its name, so that is the last to leave it, unless it takes half of the line.
  const stays = ({ heading, width }: (typeof columns)[number]): number =>
    Number(['name', 'rule'].includes(heading) && width <= WIDTH / 2);
  const toMove = columns.toSorted(
    (a, b) => Number(b.isSentence) - Number(a.isSentence) || stays(a) - stays(b) || b.width - a.width,
  );
  while (toMove.reduce((sum, { width }) => sum + GAP.length + width, 0) > WIDTH) toMove.shift();
  const beside = columns.filter((column) => toMove.includes(column));
  const below = columns.filter((column) => !toMove.includes(column));
  const row = (textOf: (heading: string) => string): string =>
    beside
      .map(({ heading, width }) => GAP + textOf(heading) + ' '.repeat(width - widthOf(textOf(heading))))
      .join('')
      .trimEnd();
  return [
    title.toUpperCase(),
    row((heading) => heading),
    ...records.flatMap((record) => [
      row((heading) => cell(record, heading)),
      ...below.flatMap(({ heading }) => {
        const text = cell(record, heading);
        return text === '' ? [] : wrapped(heading === 'text' ? text : `${heading}: ${text}`);
      }),
    ]),
  ];
}
