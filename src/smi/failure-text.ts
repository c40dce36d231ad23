import type { Failure } from '../snmp/errors.js';
import { oid } from '../snmp/oid.js';
import type { Names } from './names.js';

/** Sampling knows no names, so its details have dotted OIDs. */
export const withNames = <F extends Failure>(failure: F, names: Names): F => ({
  ...failure,
  ...(failure.detail && {
    detail: failure.detail.replace(/(?<![\w.])1\.[03](\.\d+){3,}/g, (dotted) => names.nameOf(oid(dotted))),
  }),
});

/** Its reason and its detail. Empty if there is no failure. */
export const failureText = (failure: Failure | undefined, names: Names): string =>
  failure ? [failure.reason, withNames(failure, names).detail].filter(Boolean).join(': ') : '';
