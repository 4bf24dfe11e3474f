/** Calls the API. A failure has the server's `code` and `message`, or the code "offline" when it may pass. */

const TIMEOUT_MS = 15000;
const failure = (code, message) => Object.assign(new Error(message), { code });

export async function api(path, method = "GET", body = undefined) {
  const token = document.cookie.match(/(?:^|; )csrftoken=([^;]+)/)?.[1] ?? "";
  let response, content;
  try {
    response = await fetch(`/api/v1/${path}`, {
      method,
      headers: { Accept: "application/json", "Content-Type": "application/json", "X-CSRFToken": token },
      body: body && JSON.stringify(body),
      cache: "no-store",
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });
    content = await response.json();
  } catch {
    throw failure("offline", "The server cannot be reached. Check your connection.");
  }
  if (response.status === 503) throw Object.assign(failure("offline", content.message), { outage: true });
  if (!response.ok) throw failure(content.code, content.message);
  return content;
}
