// The one request that webhooks, chat, Alertmanager and the heartbeat make, and what its reply means.
import { VERSION } from '../package.js';
import { messageOf } from '../snmp/errors.js';
import { DONE, type Receipt } from './batched/channel.js';
import { httpFetch } from './http-fetch.js';
import type { HttpAddress } from './receiver-settings.js';
import { scrubbed } from './secret.js';

const HTTP_TIMEOUT_MS = 10_000;
const MAX_REPLY_BYTES = 4096;
export const MAX_RETRY_AFTER_MS = 3_600_000;
/** How long the body of a 2xx is waited for. */
const SUCCESS_BODY_MS = 1000;

interface RequestOptions {
  /** With it the request is a POST, and else a GET. */
  readonly json?: unknown;
  readonly signal?: AbortSignal | undefined;
  readonly timeoutMs?: number;
}

/** RFC 9110 §10.2.3: seconds, or a date. That is measured by the receiver's own clock if it tells the time. */
function retryAfterMs(headers: Headers, now: number): number | undefined {
  const text = headers.get('retry-after')?.trim() ?? '';
  const ms = /^\d+(\.\d+)?$/.test(text)
    ? Number(text) * 1000
    : Date.parse(text) - (Date.parse(headers.get('date') ?? '') || now);
  return ms > 0 ? Math.min(ms, MAX_RETRY_AFTER_MS) : undefined;
}

/** The status has been heard, so a body that breaks off or never ends changes nothing. */
async function startOf({ body }: Response, withinMs: number | undefined): Promise<string> {
  const reader = body?.getReader();
  const cancel = (): void => void reader?.cancel().catch(() => undefined);
  const timer = withinMs === undefined ? undefined : setTimeout(cancel, withinMs);
  const chunks: Uint8Array[] = [];
  let size = 0;
  try {
    for (let part = await reader?.read(); part?.value; part = await reader?.read()) {
      chunks.push(part.value);
      size += part.value.length;
      if (size >= MAX_REPLY_BYTES) break;
    }
  } catch {
    size = MAX_REPLY_BYTES;
  }
  clearTimeout(timer);
  cancel();
  const text = Buffer.concat(chunks).toString('utf8', 0, MAX_REPLY_BYTES);
  // Half a secret would not be recognized as one.
  return size < MAX_REPLY_BYTES ? text : text.replace(/(?<!\S)\S*$/, '');
}

function saysNotOk(body: string): boolean {
  try {
    return JSON.parse(body)?.ok === false;
  } catch {
    return false;
  }
}

export async function receiptOf(response: Response, { secrets }: HttpAddress): Promise<Receipt> {
  const { status, ok, headers } = response;
  const body = await startOf(response, ok ? SUCCESS_BODY_MS : undefined);
  // Slack's Web API refuses inside a 200.
  if (ok && !saysNotOk(body)) return DONE;
  // The body of a redirect names the new URL, which is as secret as the old.
  const said = !ok && status < 400 ? 'a redirect, which is not followed' : scrubbed(body, secrets);
  const reason = `HTTP ${status}${said && `: ${said}`}`;
  if (status === 401 || status === 403 || status === 407)
    // A firewall says 403 to a text that it takes for an attack.
    return { kind: 'refused', reason, ...(status === 403 && { mayBeOfAlarm: true }) };
  if (status >= 500 || status === 429 || status === 408)
    return {
      kind: 'retry',
      reason,
      afterMs: retryAfterMs(headers, Date.now()),
      // 503 says that the receiver takes nothing now.
      ...(status >= 500 && status !== 503 && { mayBeOfAlarm: true }),
    };
  return { kind: 'dropped', reason, isTooLarge: status === 413 };
}

/** fetch says only "fetch failed", and keeps the reason as the cause: one for each address of the host. */
function causeOf(error: unknown): string {
  if (error instanceof AggregateError) return causeOf(error.errors[0]);
  if (!(error instanceof Error)) return messageOf(error);
  if (error.cause) return causeOf(error.cause);
  if (error.message === 'bad port') return 'this port belongs to another protocol, and HTTP is not sent to it';
  return 'library' in error && 'reason' in error ? `TLS failed: ${error.reason}` : error.message;
}

/** Half of a surrogate pair, as a cut text may end with, makes strict parsers refuse the whole batch. */
const wellFormed = (_key: string, value: unknown): unknown =>
  typeof value === 'string' ? value.replace(/\p{Cs}/gu, '\ufffd') : value;

/** `read` gets the reply within the same time limit. It never rejects. */
export async function httpRequest<T>(
  address: HttpAddress,
  read: (response: Response, address: HttpAddress) => Promise<T>,
  { json, signal, timeoutMs = HTTP_TIMEOUT_MS }: RequestOptions,
): Promise<T | Receipt> {
  const { url, authorization, secrets } = address;
  const request = new AbortController();
  const abort = (): void => request.abort(new Error('dismand is stopping'));
  const timer = setTimeout(() => request.abort(new Error(`no answer within ${timeoutMs / 1000} s`)), timeoutMs);
  if (signal?.aborted) abort();
  signal?.addEventListener('abort', abort);
  try {
    const response = await httpFetch(url.reveal(), {
      ...(json !== undefined && { method: 'POST', body: JSON.stringify(json, wellFormed) }),
      headers: {
        ...(json !== undefined && { 'content-type': 'application/json' }),
        'user-agent': `dismand/${VERSION}`,
        ...(authorization && { authorization: authorization.reveal() }),
      },
      redirect: 'manual',
      signal: request.signal,
    });
    return await read(response, address);
  } catch (error) {
    const isTimeout = request.signal.aborted && !signal?.aborted;
    return {
      kind: 'retry',
      reason: scrubbed(causeOf(error), secrets),
      ...(isTimeout && { isTimeout, mayBeOfAlarm: true }),
    };
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener('abort', abort);
  }
}

export const postJson = (address: HttpAddress, json: unknown, options: RequestOptions = {}): Promise<Receipt> =>
  httpRequest(address, receiptOf, { ...options, json });
