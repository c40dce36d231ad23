import { createRequire } from 'node:module';
import type * as Lmdb from 'lmdb';
import { messageOf } from '../snmp/errors.js';

/** Its binary needs a newer system than Node.js does. It is loaded at first use, so that Redis works without it. */
export function loadLmdb(): typeof Lmdb {
  try {
    return createRequire(import.meta.url)('lmdb');
  } catch (error) {
    if (!/\b(GLIBC|GLIBCXX|CXXABI)_\d/.test(messageOf(error))) throw error;
    throw new Error(
      'this system is too old for its database, LMDB, which needs glibc 2.34 and the libstdc++ of GCC 11, as in ' +
        'RHEL 9, Debian 12 and Ubuntu 22.04; use such a system or a container, or use --redis (see docs/install.md)',
    );
  }
}
