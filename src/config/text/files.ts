// From a file and those that it includes to a list of lines.

import { existsSync, readdirSync, realpathSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import { messageOf } from '../../snmp/errors.js';
import type { Draft } from '../draft.js';
import { Line, MAX_LINE_LENGTH } from './line.js';
import { readTextFile } from './text-file.js';
import { endsWithBackslash } from './typography.js';

const MAX_INCLUDE_DEPTH = 16;
const MAX_FILES = 10_000;
const MAX_LINES = 1_000_000;

/** snmpd.conf lends a line to the client's settings by this mark. */
const SECTION_MARK = /^\s*\[snmpd?\]/i;

const indentOf = (text: string): number => text.search(/\S/);

export interface Statement {
  /** The directive, as it was typed. */
  readonly name: string;
  readonly line: Line;
  /** Of an `alarm` or `reading` line alone: the lines below it, up to the next directive or the end of its file. */
  readonly clauses?: Statement[];
}

/** Paths in a file are relative to that file. */
export const besideFile = ({ file }: Line, path: string): string =>
  isAbsolute(path) ? path : join(dirname(file), path);

type Reports = Pick<Draft, 'fail' | 'warn' | 'isHopeless'> & { readonly config: { readonly warnings: string[] } };

export class Files {
  readonly statements: Statement[] = [];
  readonly #open: string[] = [];
  #count = 0;

  constructor(
    private readonly draft: Reports,
    private readonly isDirective: (word: string) => boolean,
    private readonly isClause: (word: string) => boolean,
  ) {}

  addFile(path: string): void {
    const { text, guessed } = readTextFile(path);
    // A pipe has no real path.
    const real = path.startsWith('/dev/') ? path : realpathSync(path);
    if (this.#open.includes(real)) throw new Error(`${path} includes itself`);
    if (this.#open.length > MAX_INCLUDE_DEPTH) throw new Error(`includes nest ${MAX_INCLUDE_DEPTH} deep at most`);
    if (++this.#count > MAX_FILES) throw new Error(`a configuration has ${MAX_FILES} files at most`);
    if (guessed) this.draft.config.warnings.push(`${path}: bytes that are not UTF-8 were read as Latin-1`);
    this.#open.push(real);
    this.addText(text, path);
    this.#open.pop();
  }

  addText(text: string, file: string): void {
    const lines = text.split(/\r\n|\r|\n/, MAX_LINES + 2);
    if (lines.length > MAX_LINES + 1) throw new Error(`${file} has more than ${MAX_LINES} lines`);
    let block: Statement[] | undefined;
    for (let at = 0; at < lines.length && !this.draft.isHopeless; at++) {
      const number = at + 1;
      let content = lines[at] as string;
      while (content.length <= MAX_LINE_LENGTH && this.#continues(content, lines[at + 1] ?? '', block !== undefined))
        content = `${content.trimEnd().slice(0, -1).trimEnd()} ${lines[++at]?.trimStart()}`;
      const line = new Line(content.replace(SECTION_MARK, ''), file, number);
      try {
        if (content.length > MAX_LINE_LENGTH) throw new Error(`the line is longer than ${MAX_LINE_LENGTH} characters`);
        if (endsWithBackslash(content))
          this.draft.warn(
            line,
            'the next line does not continue this one, so its last backslash is read as text',
            'backslash',
          );
        if (!line.hasMore) continue;
        const name = line.atOption ? line.option() : line.word('the directive');
        if (block && !this.isDirective(name)) block.push({ name, line });
        else {
          block = /^(alarm|reading)$/i.test(name) ? [] : undefined;
          this.#add({ name, line, clauses: block });
        }
      } catch (error) {
        this.draft.fail(line, messageOf(error));
      }
    }
  }

  /** A community or a path may end in a backslash, which must not swallow the directive or clause below it. */
  #continues(content: string, next: string, isInBlock: boolean): boolean {
    if (!endsWithBackslash(content)) return false;
    const [first = ''] = next.replace(SECTION_MARK, '').trim().split(/\s/, 1);
    if (first === '' || first.startsWith('#')) return false;
    const beginsLine = this.isDirective(first) || (isInBlock && this.isClause(first));
    return !beginsLine || (/\s\\\s*$/.test(content) && indentOf(next) > indentOf(content));
  }

  #add(statement: Statement): void {
    const { name, line } = statement;
    const kind = name.toLowerCase();
    if (kind !== 'includefile' && kind !== 'includedir') {
      this.statements.push(statement);
      return;
    }
    const path = besideFile(line, line.word('the path'));
    line.end();
    if (kind === 'includefile') this.addFile(path);
    else if (!existsSync(path)) this.draft.warn(line, `there is no folder ${path}`);
    else for (const file of readdirSync(path).sort()) if (/^[^.].*\.conf$/.test(file)) this.addFile(join(path, file));
  }
}
