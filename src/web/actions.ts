// The routes that write. The server has checked the token by the time one runs.
import type { FastifyInstance } from 'fastify';
import { MAX_COMMENT_OCTETS, MAX_WHO_OCTETS } from '../alarms/ack-tables.js';
import type { Alarm } from '../alarms/alarm.js';
import { MAX_SILENCE_SECONDS } from '../alarms/silence-table.js';
import { seconds } from '../base/duration.js';
import type { Running } from '../mibs/mibs.js';
import type { Services } from '../mibs/services.js';
import { messageOf, SnmpError } from '../snmp/errors.js';
import { Refusal } from './tokens.js';

type Body = Readonly<Record<string, unknown>>;

interface Order {
  readonly alarm: Alarm;
  readonly by: string;
  readonly comment: string;
  readonly body: Body;
}

interface Action {
  readonly method: 'POST' | 'DELETE';
  readonly route: string;
  /** Those of the body, beside `comment` and `by`. */
  readonly keys?: readonly string[];
  run(services: Services, order: Order): Promise<void>;
}

const NO_SUCH_ALARM = 'No such alarm stands.';

function bodyOf(body: unknown, keys: readonly string[]): Body {
  if (body === undefined) return {};
  if (typeof body !== 'object' || body === null || Array.isArray(body))
    throw new Refusal(400, 'The body must be a JSON object.');
  if (Object.keys(body).some((key) => !keys.includes(key)))
    throw new Refusal(400, `The body may have only these keys: ${keys.join(', ')}.`);
  return body as Body;
}

function textOf(body: Body, key: string, maxBytes: number): string {
  const text = body[key] ?? '';
  if (typeof text !== 'string') throw new Refusal(400, `"${key}" must be a string.`);
  if (Buffer.byteLength(text) > maxBytes) throw new Refusal(400, `"${key}" may have ${maxBytes} bytes at most.`);
  return text.trim();
}

function secondsOf({ duration }: Body): number {
  const text = typeof duration === 'string' || typeof duration === 'number' ? `${duration}` : '';
  try {
    return seconds(text, '"duration"', { max: MAX_SILENCE_SECONDS });
  } catch (error) {
    throw new Refusal(400, `${messageOf(error)}.`);
  }
}

function silence({ silences }: Services, { alarm: { target, label }, by, comment, body }: Order): Promise<void> {
  const { scope = label ? 'label' : 'device' } = body;
  if (scope !== 'label' && scope !== 'device') throw new Refusal(400, '"scope" must be "label" or "device".');
  const length = secondsOf(body);
  if (target === '') throw new Refusal(409, 'This alarm is about no device. "dismand silence --rule" silences it.');
  if (scope === 'label' && label === '') throw new Refusal(409, 'This alarm has no label. Silence its device.');
  return silences.make({ target, label: scope === 'label' ? label : '', seconds: length, comment, who: by });
}

const ACTIONS: readonly Action[] = [
  { method: 'POST', route: 'ack', run: ({ acks }, { alarm, by, comment }) => acks.acknowledge(alarm.id, by, comment) },
  { method: 'DELETE', route: 'ack', run: ({ acks }, { alarm }) => acks.end(alarm.id) },
  { method: 'POST', route: 'silence', keys: ['duration', 'scope'], run: silence },
];

function refusalOf(error: unknown): unknown {
  if (!(error instanceof SnmpError)) return error;
  // The alarm ended while the request waited for its turn.
  if (error.status === 'inconsistentName') return new Refusal(404, NO_SUCH_ALARM);
  return new Refusal(error.status === 'commitFailed' ? 503 : 409, `Nothing was changed: ${error.message}.`);
}

export function addActions(app: FastifyInstance, running: () => Running): void {
  for (const { method, route, keys = [], run } of ACTIONS)
    app.route<{ Params: { id: string } }>({
      method,
      url: `/api/alarms/:id/${route}`,
      async handler({ params: { id }, body: given, ip }) {
        const { engine, services } = running();
        const body = bodyOf(given, ['comment', 'by', ...keys]);
        const comment = textOf(body, 'comment', MAX_COMMENT_OCTETS);
        const by = textOf(body, 'by', MAX_WHO_OCTETS) || 'the status page';
        const alarm = services.alarms.get(id);
        if (!alarm) throw new Refusal(404, NO_SUCH_ALARM);
        await run(services, { alarm, by, comment, body }).catch((error: unknown) => {
          throw refusalOf(error);
        });
        engine.log.info({ action: `${method} ${route}`, id, by, comment, from: ip }, 'the status page has written');
        return { id, acknowledged: services.acks.of(id) !== undefined };
      },
    });
}
