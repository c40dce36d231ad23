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

const MAX_PAGE_URL_LENGTH = 200;

/** It goes into every message, so it may hold no secret, and nothing that would end a link in chat or mail. */
export function pageUrl(text: string): string {
  const url = /^https?:\/\//i.test(text) && URL.canParse(text) ? new URL(text) : undefined;
  if (!url || !/^([\w.-]+|\[[\da-f:]+\])$/.test(url.hostname))
    throw new Error('write the address as a browser shows it, such as https://noc.example.net/dismand/');
  if (url.username || url.password || url.search || url.hash)
    throw new Error('the URL goes into every message, so it may have no user, password, ? or #');
  const path = url.pathname.replace(/[^\w/.~%-]/g, (char) => `%${char.charCodeAt(0).toString(16).toUpperCase()}`);
  const whole = url.origin + path.replace(/\/*$/, '/');
  if (whole.length > MAX_PAGE_URL_LENGTH) throw new Error(`the URL has more than ${MAX_PAGE_URL_LENGTH} characters`);
  return whole;
}
