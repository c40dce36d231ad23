import { isLoopback, parseStreamEndpoint } from '../snmp/address.js';
import type { Endpoint } from '../snmp/peer.js';

/** `tokenName` is how the user would give the token. */
export function httpEndpoint(text: string, token: string | undefined, tokenName: string): Endpoint {
  const endpoint = parseStreamEndpoint(text.replace(/^http:\/\/(.*?)\/?$/, '$1'), 8161);
  if (endpoint.transport !== 'tcp') throw new Error('the HTTP address must be one of TCP');
  if (!token && !isLoopback(endpoint.host))
    throw new Error(`an HTTP address off loopback needs ${tokenName}, since no view applies there`);
  return endpoint;
}
