// Requests to our server.

const TIMEOUT_MS = 15_000;
const SLOWEST_BYTES_PER_MS = 20; // a poor mobile link

export function formOf(fields) {
  const form = new FormData();
  for (const [name, value] of Object.entries(fields)) {
    if (value === undefined || value === null) continue;
    form.set(name, Array.isArray(value) ? JSON.stringify(value) : value);
  }
  return form;
}

/**
 * Gives { status, data, redirected }. `data` is null unless the reply is JSON, so a proxy's error page or a guest
 * network's log-in page is never taken for our answer. `status` is 0 when nothing came back.
 */
export async function fetchJson(url, { fields, headers } = {}) {
  const timeoutMs = TIMEOUT_MS + Math.ceil((fields?.recording?.size ?? 0) / SLOWEST_BYTES_PER_MS);
  try {
    const response = await fetch(url, {
      method: fields ? "POST" : "GET",
      body: fields && formOf(fields),
      headers: { "X-Language": document.documentElement.lang, ...headers },
      signal: AbortSignal.timeout(timeoutMs),
    });
    const { status, redirected } = response;
    return { status, redirected, data: await response.json().catch(() => null) };
  } catch {
    return { status: 0, data: null };
  }
}
