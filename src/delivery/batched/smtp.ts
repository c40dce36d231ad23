// One message to one SMTP server, over a connection of its own.

import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { hostname } from 'node:os';
import { lookupKnown } from '../../base/known-hosts.js';
import { messageOf } from '../../snmp/errors.js';
import type { MailServer } from '../receiver-settings.js';
import { Secret, scrubbed } from '../secret.js';

/** For the connection, the greeting, the TLS handshake and each reply. */
const SMTP_STEP_MS = 30_000;
/** For all of it, since a server that keeps talking trips no timeout of a step. */
const SMTP_SESSION_MS = 120_000;
const MAX_SMTP_REPLY_BYTES = 65_536;
const QUIT_MS = 1000;

export interface Refusal {
  readonly recipient: string;
  readonly reason: string;
  /** Trying again would not help. */
  readonly isFinal: boolean;
  readonly isOfLogin: boolean;
}

interface SubmitOptions {
  readonly signal?: AbortSignal | undefined;
  readonly stepMs?: number;
  readonly sessionMs?: number;
  readonly isLocal?: typeof isLoopbackPeer;
}

interface SmtpError {
  readonly code?: string | undefined;
  readonly responseCode?: number | undefined;
  readonly recipient?: string | undefined;
  readonly rejectedErrors?: readonly SmtpError[] | undefined;
}

export const isLoopbackPeer = ({ remoteAddress = '' }: Pick<Socket, 'remoteAddress'>): boolean =>
  /^((::ffff:)?127\.|::1$)/.test(remoteAddress);

/** Relays turn away a client that greets as localhost, or with a name that has no domain. The sender's stands in. */
export function greetingOf(from: string, host = hostname()): string {
  const domain = from.slice(from.lastIndexOf('@') + 1);
  const name = host.replace(/[^a-z\d.]+/gi, '-').replace(/\.local(domain)?$|^[-.]+|[-.]+$/gi, '');
  const own = /^(localhost\d*(\.|$)|[\d.]*$)/i.test(name) ? 'dismand' : name;
  return own.includes('.') ? own : `${own}.${domain}`;
}

/** A server may quote what it was sent. */
function reasonOf(error: unknown, { login }: MailServer): string {
  const [user, password] = [login?.user.reveal() ?? '', login?.password.reveal() ?? ''];
  const encoded = [`\0${user}\0${password}`, user, password].map(
    (text) => new Secret(Buffer.from(text).toString('base64').replace(/=+$/, '')),
  );
  // A name with several addresses fails with one error for each, and no message of its own.
  const text = messageOf(error instanceof AggregateError ? error.errors[0] : error);
  const advice = /self.signed|unable to (verify|get local issuer)/.test(text)
    ? '; name its authority with --ca FILE'
    : '';
  return scrubbed(text, login ? [login.user, login.password, ...encoded] : []) + advice;
}

/** RFC 4954 §6. */
const isOfLogin = ({ code, responseCode = 0 }: SmtpError): boolean =>
  [530, 534, 535, 538].includes(responseCode) || (code === 'EAUTH' && responseCode >= 500);

/** A 5xx is final where it judges the message. One that judges the session or the credential is put right by an edit. */
const isFinal = (error: SmtpError): boolean =>
  (error.code === 'EENVELOPE' || error.code === 'EMESSAGE') && (error.responseCode ?? 0) >= 500 && !isOfLogin(error);

/** Resolves with the recipients that did not get the message. It never rejects. */
export async function submit(
  server: MailServer,
  { from, to }: { readonly from: string; readonly to: readonly string[] },
  message: Buffer,
  { signal, stepMs = SMTP_STEP_MS, sessionMs = SMTP_SESSION_MS, isLocal = isLoopbackPeer }: SubmitOptions = {},
): Promise<Refusal[]> {
  const { host, port, isTls, login, helo = greetingOf(from), ca, isInsecure } = server;
  const refusal = (recipient: string, error: SmtpError): Refusal => ({
    recipient,
    reason: reasonOf(error, server),
    isFinal: isFinal(error),
    isOfLogin: isOfLogin(error),
  });
  const each = (errors: readonly SmtpError[]): Refusal[] => errors.map((one) => refusal(one.recipient ?? '', one));
  // The socket is ours, so that it can be cut at any step, and so that we know where it really leads.
  let socket: Socket | undefined;
  let deadline: NodeJS.Timeout | undefined;
  const abort = (): void => void socket?.destroy(new Error('dismand is stopping'));
  signal?.addEventListener('abort', abort);
  try {
    const { default: SmtpConnection } = await import('nodemailer/lib/smtp-connection');
    signal?.throwIfAborted();
    const connection = connect({ host, port, lookup: lookupKnown });
    socket = connection.on('error', () => undefined);
    deadline = setTimeout(() => connection.destroy(new Error(`no connection within ${stepMs / 1000} s`)), stepMs);
    await once(connection, 'connect');
    clearTimeout(deadline);
    const smtp = new SmtpConnection({
      connection,
      host,
      port,
      name: helo,
      secure: isTls,
      requireTLS: login !== undefined && !isLocal(connection),
      // A local mail server seldom has a certificate for "localhost", and nothing leaves the machine.
      ignoreTLS: login === undefined && isLocal(connection),
      tls: { rejectUnauthorized: !isInsecure, ...(ca && { ca }) },
      connectionTimeout: sessionMs,
      greetingTimeout: stepMs,
      socketTimeout: stepMs,
      maxResponseSize: MAX_SMTP_REPLY_BYTES,
    });
    return await new Promise<Refusal[]>((resolve, reject) => {
      const fail = (error: unknown): void => {
        reject(error);
        smtp.close();
      };
      deadline = setTimeout(() => fail(new Error(`the server did not finish within ${sessionMs / 1000} s`)), sessionMs);
      const send = (): void =>
        smtp.send({ from, to: [...to] }, message, (error, info) => {
          if (error) return fail(error);
          resolve(each(info?.rejectedErrors ?? []));
          smtp.quit();
        });
      smtp.on('error', fail).once('end', () => setImmediate(fail, new Error('the server closed the connection')));
      smtp.connect((error) => {
        if (error) fail(error);
        else if (!login) send();
        else
          smtp.login({ user: login.user.reveal(), pass: login.password.reveal() }, (refused) =>
            refused ? fail(refused) : send(),
          );
      });
    });
  } catch (thrown) {
    const error = thrown as SmtpError;
    return error.rejectedErrors?.length ? each(error.rejectedErrors) : to.map((one) => refusal(one, error));
  } finally {
    clearTimeout(deadline);
    signal?.removeEventListener('abort', abort);
    setTimeout(() => socket?.destroy(), QUIT_MS).unref();
  }
}
