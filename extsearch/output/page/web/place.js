// The URL holds all that a view is, so every view can be linked to, and Back works.
//
// Its parameters are the *question*, in the library's keywords. Its fragment is the *choice* within
// the answer: a group's rank and a vertex's id, either of which may be null.

const moveListeners = [];

export function currentQuestion() {
  return new URLSearchParams(location.search);
}

export function currentChoice() {
  const fragment = new URLSearchParams(location.hash.slice(1));
  return { group: Number(fragment.get("group")) || null, vertex: fragment.get("vertex") };
}

/** Calls the listener after every move, whether by the page or by Back and Forward. */
export function onMove(listener) {
  moveListeners.push(listener);
  addEventListener("popstate", listener);
}

/** Moves to another question. With `replacing`, Back skips the place that is left. */
export function ask(question, { choice = {}, replacing = false } = {}) {
  const url = new URL(location.href);
  url.search = question;
  url.hash = new URLSearchParams(Object.entries(choice).filter(([, value]) => value !== null));
  if (replacing || url.href === location.href) history.replaceState(null, "", url);
  else history.pushState(null, "", url);
  for (const listener of moveListeners) listener();
}

/** Changes the `group`, the `vertex` or both, within the same answer. */
export function choose(changes) {
  ask(currentQuestion(), { choice: { ...currentChoice(), ...changes } });
}

/** The current question with some parameters changed. Null removes one. */
export function questionWith(changes) {
  const question = currentQuestion();
  for (const [name, value] of Object.entries(changes)) {
    if (value === null) question.delete(name);
    else question.set(name, value);
  }
  return question;
}

/** A new question with these parameters, which keeps only the current one's cohesion. */
export function freshQuestion(parameters) {
  const question = new URLSearchParams(parameters);
  const cohesion = currentQuestion().get("cohesion");
  if (cohesion) question.set("cohesion", cohesion);
  return question;
}

export function askForCircle(id) {
  ask(freshQuestion({ around: id }), { choice: { vertex: id } });
}
