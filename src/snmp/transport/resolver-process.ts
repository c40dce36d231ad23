// The program that Resolver starts: getaddrinfo and getnameinfo, on a thread pool of its own.
import { lookup, lookupService } from 'node:dns/promises';
import type { Answer, Question } from './resolver.js';

/** glibc's EAI_NONAME, EAI_AGAIN and EAI_FAIL. */
const RETURN_CODES: Partial<Record<string, number>> = { ENOTFOUND: -2, EAI_AGAIN: -3 };
const EAI_FAIL = -4;

async function answer({ query, reverse }: Question): Promise<string[]> {
  if (reverse) return [(await lookupService(query, 0)).hostname];
  const found = await lookup(query, { all: true, verbatim: true });
  return [...new Set(found.map(({ address }) => address))];
}

process.on('message', (question: Question) => {
  const { id } = question;
  const startedAt = performance.now();
  const reply = (rc: number, answers: string[]): void => {
    process.send?.({ id, rc, answers, milliseconds: performance.now() - startedAt } satisfies Answer);
  };
  answer(question).then(
    (answers) => reply(0, answers),
    (error: NodeJS.ErrnoException) => reply(RETURN_CODES[error.code ?? ''] ?? EAI_FAIL, []),
  );
});

// An ordinary exit would wait for the lookups that hang.
process.on('disconnect', () => process.kill(process.pid, 'SIGKILL'));
