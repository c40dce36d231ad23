// Named sets of snmpcmd's options.
import { quoted } from '../../smi/spelling.js';
import type { Directive, Draft } from '../draft.js';
import { limited } from '../text/line.js';
import { defaultSession, readSessionOptions, type SessionOptions } from './snmpcmd.js';

const MAX_NAME_BYTES = 64;
const MAX_LISTED = 8;

export const credentials: Directive = (line, draft) => {
  const name = line.atOption ? '' : line.word('the name').toLowerCase();
  if (name === '') throw new Error('the name is missing: write credentials NAME OPTIONS');
  limited(name, 'the name', MAX_NAME_BYTES);
  const earlier = draft.credentials.get(name);
  if (earlier) throw new Error(`the credentials ${quoted(name)} are already defined at ${earlier.line.where}`);
  draft.credentials.set(name, { line });
  if (!line.atOption) throw new Error('the options are missing, such as -v 2c -c COMMUNITY');
  const session = defaultSession();
  readSessionOptions(line, session);
  draft.credentials.set(name, { line, session });
};

/** Undefined if their own line has a mistake. An unknown name is not quoted, since it may be a community. */
export function sessionNamed(name: string, draft: Draft): SessionOptions | undefined {
  const named = draft.credentials.get(name.toLowerCase());
  if (named) return named.session;
  const known = [...draft.credentials.keys()];
  const listed = known.slice(0, MAX_LISTED).map(quoted).join(', ') + (known.length > MAX_LISTED ? ', …' : '');
  throw new Error(
    `no credentials line has that name; ${listed ? `there are ${listed}` : 'write credentials NAME OPTIONS'}`,
  );
}

/** A line that steps down from SNMPv3 leaves its passwords behind. */
export function overridden(named: SessionOptions, own: Partial<SessionOptions>): SessionOptions {
  const isCommunity = own.version === '1' || own.version === '2c';
  return { ...named, ...(isCommunity && { authSecret: undefined, level: undefined }), ...own };
}
