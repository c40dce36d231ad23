const TIMEOUT_MS = 8000;

export class Refusal extends Error {
  constructor(
    message: string,
    readonly status: number,
  ) {
    super(message);
  }
}

export async function request<T>(path: string, init: RequestInit = {}): Promise<T> {
  // Without the user and password that the page's own address may have, which fetch refuses.
  const url = new URL(path, location.origin + location.pathname);
  const response = await fetch(url, { ...init, signal: AbortSignal.timeout(TIMEOUT_MS) });
  if (response.ok) return response.json();
  const isOurs = response.headers.get('content-type')?.startsWith('text/plain');
  throw new Refusal(
    isOurs ? (await response.text()).slice(0, 200).trim() : `dismand does not answer (HTTP ${response.status}).`,
    response.status,
  );
}
