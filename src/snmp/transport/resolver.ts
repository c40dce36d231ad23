import { type ChildProcess, fork } from 'node:child_process';
import { join } from 'node:path';
import { Fifo } from '../../base/fifo.js';
import { PACKAGE_ROOT } from '../../package.js';

/** libuv lets lookups have half of a thread pool. */
const LOOKUPS_PER_PROCESS = 256;
const MAX_PROCESSES = 8;
const MAX_WAITING = 100_000;
const IDLE_MS = 90_000;
const EAI_SYSTEM = -11;

export interface Question {
  readonly id: number;
  readonly query: string;
  readonly reverse: boolean;
}

export interface Answer {
  readonly id: number;
  readonly rc: number;
  readonly answers: readonly string[];
  readonly milliseconds: number;
}

type Reply = (answer: Omit<Answer, 'id'>) => void;

const FAILED = { rc: EAI_SYSTEM, answers: [], milliseconds: 0 };

interface Helper {
  readonly child: ChildProcess;
  readonly pending: Map<number, Reply>;
  readonly idle: NodeJS.Timeout;
}

/**
 * The host's resolver, run in child processes. getaddrinfo blocks a thread and cannot be cancelled, so here a
 * few lookups that hang would stop all others, and with them our exit.
 */
export class Resolver {
  readonly #helpers = new Set<Helper>();
  readonly #waiting = new Fifo<readonly [Question, Reply]>();
  #lastId = 0;
  #closed = false;

  resolve(query: string, reverse = false): Promise<Omit<Answer, 'id'>> {
    return new Promise((reply) => {
      if (this.#closed || this.#waiting.size >= MAX_WAITING) return reply(FAILED);
      this.#waiting.push([{ id: ++this.#lastId, query, reverse }, reply]);
      this.#dispatch();
    });
  }

  close(): void {
    this.#closed = true;
    for (const helper of this.#helpers) this.#retire(helper);
  }

  #dispatch(): void {
    while (this.#waiting.size > 0 && !this.#closed) {
      const free = [...this.#helpers].find(({ pending }) => pending.size < LOOKUPS_PER_PROCESS);
      if (!free && this.#helpers.size >= MAX_PROCESSES) return;
      const [question, reply] = this.#waiting.shift() as readonly [Question, Reply];
      try {
        const helper = free ?? this.#start();
        helper.child.send(question);
        helper.pending.set(question.id, reply);
      } catch {
        reply(FAILED);
      }
    }
  }

  #start(): Helper {
    const env = { ...process.env, UV_THREADPOOL_SIZE: String(2 * LOOKUPS_PER_PROCESS) };
    const child = fork(join(PACKAGE_ROOT, 'dist/src/snmp/transport/resolver-process.js'), {
      env,
      execArgv: [],
      stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
    });
    const idle = setTimeout(() => helper.pending.size === 0 && this.#retire(helper), IDLE_MS).unref();
    const helper: Helper = { child, pending: new Map(), idle };
    child.on('message', ({ id, ...answer }: Answer) => {
      helper.pending.get(id)?.(answer);
      helper.pending.delete(id);
      idle.refresh();
      this.#dispatch();
    });
    child.on('error', () => this.#retire(helper)).on('exit', () => this.#retire(helper));
    this.#helpers.add(helper);
    return helper;
  }

  #retire(helper: Helper): void {
    if (!this.#helpers.delete(helper)) return;
    clearTimeout(helper.idle);
    helper.child.kill('SIGKILL');
    for (const reply of helper.pending.values()) reply(FAILED);
    this.#dispatch();
  }
}
