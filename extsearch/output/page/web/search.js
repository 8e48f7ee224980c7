// One question, put to the server: it gathers the answer as it arrives, and can be cancelled.

import { followEvents } from "./requests.js";

export class Search {
  /** `onChange` is called whenever any of the fields below has changed. */
  constructor(question, onChange) {
    this.question = String(question);
    this.command = null;
    this.digest = null; // that of the store which is answering
    this.groups = [];
    this.drawing = null;
    this.notes = [];
    this.progress = null;
    // At most one of these three is ever set, and the search is then over.
    this.end = null; // has the `reason` if it is empty, whether there `mayBeMore`, and `mostGroups`
    this.error = null;
    this.wasCancelled = false;

    this.aborter = new AbortController();
    this.follow(onChange);
  }

  get isOver() {
    return Boolean(this.end || this.error || this.wasCancelled);
  }

  cancel() {
    this.aborter.abort();
  }

  async follow(onChange) {
    const keeping = (keep) => (content) => {
      keep(content);
      onChange();
    };
    try {
      await followEvents("answer", this.question, this.aborter.signal, {
        question: keeping((question) => Object.assign(this, question)),
        // A search that starts again with more memory sends the same groups again.
        group: keeping((group) => this.groups.splice(group.rank - 1, 1, group)),
        drawing: keeping((drawing) => Object.assign(this, { drawing })),
        note: keeping((note) => this.notes.includes(note) || this.notes.push(note)),
        progress: keeping((progress) => Object.assign(this, { progress })),
        end: keeping((end) => Object.assign(this, { end })),
      });
    } catch (error) {
      if (this.end) return;
      if (this.aborter.signal.aborted) this.wasCancelled = true;
      else this.error = error.message;
      onChange();
    }
  }
}
