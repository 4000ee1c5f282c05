// Calls to the API.
export type Query = Record<string, string | number | null | undefined>;

export interface Session {
  name: string;
  role: string;
  csrf: string;
}

export const session: Session = { name: '', role: 'viewer', csrf: '' };

/** Leaves out what is empty, as a form's unused filters are. */
export function address(path: string, query: Query = {}): string {
  const pairs = Object.entries(query).flatMap(([name, value]) => (value || value === 0 ? [[name, String(value)]] : []));
  return pairs.length ? `${path}?${new URLSearchParams(pairs)}` : path;
}

async function call<T>(url: string, init?: RequestInit): Promise<T> {
  const response = await fetch(url, init).catch(() => {
    throw new Error('The gateway did not answer. Check that it is running, and try again.');
  });
  if (response.status === 401 && location.pathname !== '/login')
    location.assign(address('/login', { next: location.pathname + location.search }));
  const text = await response.text();
  const body = response.headers.get('content-type')?.includes('json') ? JSON.parse(text) : undefined;
  if (!response.ok) throw new Error(body?.error ?? `The gateway answered with status ${response.status}.`);
  return body;
}

export const get = <T>(path: string, query?: Query): Promise<T> => call(address(`/api${path}`, query));

/** A blob goes as its bytes, and anything else as JSON. */
export function post<T>(path: string, body: object = {}): Promise<T> {
  const raw = body instanceof Blob;
  return call(`/api${path}`, {
    method: 'POST',
    headers: { 'x-csrf-token': session.csrf, 'content-type': raw ? 'application/octet-stream' : 'application/json' },
    body: raw ? body : JSON.stringify(body),
  });
}

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));
