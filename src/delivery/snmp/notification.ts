import { type Oid, oid } from '../../snmp/oid.js';
import type { Binding } from '../../snmp/value.js';
import type { View } from '../../tables/access.js';
import type { Word } from './last-words.js';

export interface Notification {
  readonly trapOid: Oid;
  readonly bindings: readonly Binding[];
  /** They follow the bindings, for each receiver whose view and filter allow them. */
  readonly extras?: readonly Binding[];
  /** The objects whose values it gives away under other names. */
  readonly reveals?: readonly Oid[] | undefined;
  /** What it is about. A receiver gets those with one subject in order, so a recovery never overtakes its alarm. */
  readonly subject?: string;
  readonly word?: Word;
  /** Such as coldStart, which from an AgentX master would be taken to be about the master. */
  readonly isAboutAgent?: boolean;
}

/** RFC 3413 §3.3: all of it must be in the view. */
export const isInView = (view: View, { trapOid, bindings }: Notification): boolean =>
  view.contains(trapOid) && bindings.every((binding) => view.contains(binding.oid));

const MTE_HOT_OID = oid('1.3.6.1.2.1.88.2.1.4.0');

/** mteHotValue gives away the value of the object that mteHotOID names, so a reader must be allowed that too. */
export const isReadable = (view: View, notification: Notification): boolean =>
  isInView(view, notification) &&
  (notification.reveals ?? []).every((name) => view.contains(name)) &&
  notification.bindings.every((one) => one.oid !== MTE_HOT_OID || view.contains(one.value as Oid));
