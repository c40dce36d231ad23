// What the `webhook`, `alertmanager` and `mail` lines come to.
import type { Severity } from '../alarms/alarm.js';
import type { Octets } from '../snmp/value.js';
import type { Secret } from './secret.js';

export interface HttpAddress {
  /** With the port, unless that is the usual one. No more of the URL may be shown. */
  readonly host: string;
  /** Without user, password and fragment. */
  readonly url: Secret;
  /** The whole value of the Authorization header. */
  readonly authorization: Secret | undefined;
  /** Every piece that a reply must not bring into a log. */
  readonly secrets: readonly Secret[];
}

export interface MailServer {
  /** A name or an IP address, without brackets. */
  readonly host: string;
  readonly port: number;
  /** smtps: TLS from the first byte. Otherwise a login off loopback needs STARTTLS. */
  readonly isTls: boolean;
  readonly login: { readonly user: Secret; readonly password: Secret } | undefined;
  /** What to greet it as. */
  readonly helo?: string | undefined;
  /** In PEM: the authorities to trust, in place of the usual ones. */
  readonly ca?: string | undefined;
  /** Any certificate will do. Never with a login. */
  readonly isInsecure?: boolean;
}

/** Which alarms a receiver hears of. */
export interface Selection {
  /** The least that it wants. */
  readonly severity: Severity;
  /** Undefined for all alarms, with or without a target. */
  readonly tag: Octets | undefined;
  /** Undefined for every rule. */
  readonly rules?: readonly Octets[] | undefined;
}

interface Common extends Selection {
  /** For logs and `status`: only hosts, and a number where two would look alike. */
  readonly name: string;
}

export const WEBHOOK_FORMATS = ['json', 'slack', 'teams', 'discord'] as const;
export type WebhookFormat = (typeof WEBHOOK_FORMATS)[number];

export interface WebhookSettings extends Common {
  readonly kind: 'webhook';
  readonly format: WebhookFormat;
  readonly address: HttpAddress;
  readonly waitMs: number;
}

/** A line with several URLs makes one of these for each. */
export interface AlertmanagerSettings extends Common {
  readonly kind: 'alertmanager';
  /** As it was written, so it may lack the path of the API. */
  readonly address: HttpAddress;
}

export interface MailSettings extends Common {
  readonly kind: 'mail';
  readonly server: MailServer;
  readonly from: string;
  readonly to: readonly string[];
  readonly waitMs: number;
}

export type ReceiverSettings = WebhookSettings | AlertmanagerSettings | MailSettings;
