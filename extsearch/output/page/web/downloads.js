// The links that save the current answer as a file.

import { byId, capitalised, element } from "./dom.js";
import { questionWith } from "./place.js";
import { request } from "./requests.js";

const KEEP_MILLISECONDS = 60_000; // the browser has long since saved the file by then

function downloadLinks() {
  return byId("downloads").querySelectorAll("a");
}

/** A click fetches the file first, so that it can be cancelled, and a refusal can be shown. */
export function setUpDownloads(status) {
  for (const link of downloadLinks()) {
    link.addEventListener("click", (event) => {
      event.preventDefault();
      saveAnswer(link.dataset.format, status);
    });
  }
}

/** Points the links at the current question, or hides them if it has no answer to save. */
export function offerDownloads(hasAnswer) {
  byId("downloads").hidden = !hasAnswer;
  for (const link of downloadLinks()) {
    link.href = `explorer/download?${questionWith({ format: link.dataset.format })}`;
  }
}

async function saveAnswer(format, status) {
  const saving = new AbortController();
  status.begin("preparing the file", () => saving.abort());
  try {
    const response = await request("download", questionWith({ format }), saving.signal);
    const href = URL.createObjectURL(await response.blob());
    element("a", { href, download: `${byId("store-name").textContent}.${format}` }).click();
    setTimeout(() => URL.revokeObjectURL(href), KEEP_MILLISECONDS);
    status.hide();
  } catch (error) {
    if (saving.signal.aborted) status.hide();
    else status.tell(`${capitalised(error.message)}.`, "Close", () => status.hide());
  }
}
