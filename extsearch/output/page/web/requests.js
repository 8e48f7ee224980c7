// Asks the explorer's server. Aborting a request's signal also stops the server's work on it.

/** The response, if it is a success. Otherwise this throws an Error with the server's message. */
export async function request(route, parameters, signal) {
  let response;
  try {
    response = await fetch(`explorer/${route}?${new URLSearchParams(parameters)}`, { signal });
  } catch (error) {
    if (signal.aborted) throw error;
    throw new Error("the server does not answer; is extsearch serve still running?");
  }
  if (response.ok) return response;
  const failure = await response.json().catch(() => ({ error: response.statusText }));
  throw new Error(failure.error);
}

/** Calls `handlers[kind](content)` for each line `{kind: content}` as it arrives. A line of the
 * kind "error" is thrown. */
export async function followEvents(route, parameters, signal, handlers) {
  const response = await request(route, parameters, signal);
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let unfinishedLine = "";
  for (let read = await reader.read(); !read.done; read = await reader.read()) {
    signal.throwIfAborted();
    const lines = (unfinishedLine + read.value).split("\n");
    unfinishedLine = lines.pop();
    for (const line of lines) {
      const [[kind, content]] = Object.entries(JSON.parse(line));
      if (kind === "error") throw new Error(content);
      handlers[kind](content);
    }
  }
}
