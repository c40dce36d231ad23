import { Agent } from 'undici';
import { lookupKnown } from '../base/known-hosts.js';

// Node's typings describe the same class, in a copy of their own.
const dispatcher = new Agent({ connect: { lookup: lookupKnown } }) as unknown as NonNullable<RequestInit['dispatcher']>;

/** A fetch that outlasts a failure of DNS. */
export const httpFetch = (url: string | URL, init: RequestInit): Promise<Response> =>
  fetch(url, { ...init, dispatcher });
