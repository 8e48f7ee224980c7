// What the explorer knows of its store: its size, its cores, and a γ to start at.

import { byId, capitalised } from "./dom.js";
import { showStore } from "./frame.js";
import { followEvents } from "./requests.js";
import { progressInWords } from "./status.js";

export class Overview {
  /** `onChange` is called whenever any of the fields below has changed. */
  constructor(onChange) {
    this.onChange = onChange;
    this.store = null;
    this.cores = null; // the number of vertices in each, from the 1-core on
    this.suggestedGamma = 1;
    this.remark = ""; // why there are no cores
    this.loading = null; // the AbortController of a request that is under way

    byId("read-cores").addEventListener("click", () => this.load({ read: true }));
    byId("stop-cores").addEventListener("click", () => this.loading?.abort());
  }

  /** With `read`, the server finds the cores even if that takes a reading of a large store. */
  async load(parameters = {}) {
    this.loading?.abort();
    const loading = new AbortController();
    this.loading = loading;
    this.cores = null;
    this.say("");
    let remark = "The curve of how many vertices each γ keeps takes a reading of the whole store.";
    try {
      await followEvents("overview", parameters, loading.signal, {
        store: (store) => this.learnOfStore(store),
        progress: (progress) => this.say(`Measuring the curve: ${progressInWords(progress)}`),
        note: (note) => this.say(capitalised(note)),
        cores: ({ vertices, gamma }) => {
          this.cores = vertices;
          this.suggestedGamma = gamma;
        },
      });
    } catch (error) {
      if (!loading.signal.aborted) remark = `There is no curve: ${error.message}.`;
    }
    if (this.loading !== loading) return;
    this.loading = null;
    this.say(remark);
  }

  learnOfStore(store) {
    this.store = store;
    this.suggestedGamma = store.gamma;
    showStore(store);
    byId("index-advice").hidden = !store.indexCommand;
    byId("index-command").textContent = store.indexCommand;
  }

  say(remark) {
    this.remark = remark;
    byId("stop-cores").hidden = !this.loading || !remark;
    byId("read-cores").hidden = Boolean(this.loading || this.cores);
    this.onChange();
  }
}
