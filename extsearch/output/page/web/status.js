// The bar that floats over the answer while something takes long, or after it has been cut short.

import { byId, capitalised } from "./dom.js";

const SILENT_MILLISECONDS = 250; // a task that ends sooner is never mentioned
const TICK_MILLISECONDS = 250;

/** Such as "searching, 40%". */
export function progressInWords({ stage, share }) {
  return share === null ? stage : `${stage}, ${Math.floor(100 * share)}%`;
}

export class Status {
  constructor() {
    this.ticking = null;
    this.action = null;
    byId("status-action").addEventListener("click", () => this.action());
  }

  /** A task begins. If it lasts, its progress is shown, with a button that calls `cancel`. */
  begin(stage, cancel) {
    this.hide();
    this.progress = { stage, share: null };
    const started = performance.now();
    this.ticking = setInterval(() => {
      const milliseconds = performance.now() - started;
      if (milliseconds < SILENT_MILLISECONDS) return;
      const seconds = Math.floor(milliseconds / 1000);
      const words = capitalised(progressInWords(this.progress));
      this.show(seconds > 0 ? `${words} (${seconds} s)` : words, "Cancel", cancel);
      const bar = byId("progress");
      bar.hidden = false;
      if (this.progress.share === null) bar.removeAttribute("value");
      else bar.value = this.progress.share;
    }, TICK_MILLISECONDS);
  }

  /** Ends any task, and shows a message with a button that calls `action`. */
  tell(message, label, action) {
    this.hide();
    byId("progress").hidden = true;
    this.show(message, label, action);
  }

  hide() {
    clearInterval(this.ticking);
    byId("status").hidden = true;
  }

  show(text, label, action) {
    this.action = action;
    byId("status-text").textContent = text;
    byId("status-action").textContent = label;
    byId("status").hidden = false;
  }
}
