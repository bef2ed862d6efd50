// Talks to the service. A failure is an Error with the service's own message, and its line and column.

const failure = ({ error, ...place }) => Object.assign(new Error(error), place);

async function send(route, body, signal) {
  const posted = body && { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
  // An address with a user and a password in it cannot be fetched.
  const response = await fetch(new URL(route, location.origin + location.pathname), { ...posted, signal }).catch(lost);
  if (!response.ok) {
    throw failure(await response.json().catch(() => ({ error: `the service answered with status ${response.status}` })));
  }
  return response;
}

function lost(error) {
  throw error.name === "AbortError" ? error : new Error("cannot reach the service; check that it runs, and ask again");
}

export const get = async (route, body, signal) => (await send(route, body, signal)).json();

/** Yields the name and the value of each server-sent event. */
export async function* events(route, body, signal) {
  const reader = (await send(route, body, signal)).body.pipeThrough(new TextDecoderStream()).getReader();
  let unfinished = "";
  for (let chunk; !(chunk = await reader.read().catch(lost)).done; ) {
    const texts = (unfinished + chunk.value).split("\n\n");
    unfinished = texts.pop();
    for (const text of texts) {
      const [, name, data] = text.match(/^event: (\w+)\ndata: (.*)$/);
      signal.throwIfAborted();
      if (name === "error") throw failure(JSON.parse(data));
      yield [name, JSON.parse(data)];
    }
  }
}
