// The explorer: it asks the server whichever question the URL holds, and shows the answer as it
// arrives.

import { completions, matchesFor } from "./completions.js";
import { Controls, tightestQuestion } from "./controls.js";
import { button, byId, capitalised, counted, element } from "./dom.js";
import { offerDownloads, setUpDownloads } from "./downloads.js";
import { Finder } from "./finder.js";
import { showCommand } from "./frame.js";
import { Overview } from "./overview.js";
import {
  ask,
  askForCircle,
  currentChoice,
  currentQuestion,
  onMove,
  questionWith,
} from "./place.js";
import { Search } from "./search.js";
import { Status } from "./status.js";
import { View } from "./view.js";

const MORE_GROUPS = 10;
const LOOSEST_CIRCLE = 2; // at a lower γ, a circle is just a pair
// The last answer stays for this long, so that a quick one takes its place without a blank between.
const LINGER_MILLISECONDS = 200;

export class Explorer {
  constructor() {
    this.view = new View(false);
    this.status = new Status();
    this.overview = new Overview(() => this.followOverview());
    this.controls = new Controls(this.overview, () => this.showSomeCircle());
    this.search = null;
    this.isLingering = false;
    this.keptGroups = 0; // how many of this search's groups were drawn before it began
    this.hadCores = false; // when the search began
    this.storeNote = null;
    this.frame = null; // the animation frame that will show what has arrived
    this.shown = null; // the search that is on the screen
    this.shownState = null; // and how far it had come

    new Finder(matchesFor, ({ id }) => askForCircle(id), "No name or id starts so.");
    setUpDownloads(this.status);
    offerDownloads(false);
    byId("more").addEventListener("click", () => this.askForMore());
    byId("show-circle").addEventListener("click", () => {
      askForCircle(currentChoice().vertex);
      byId("title").focus({ preventScroll: true }); // the button is about to go
    });
    onMove(() => this.followUrl());
    this.overview.load();
  }

  followOverview() {
    this.followUrl();
    if (this.search?.end) this.addCoreNumbers();
  }

  /** A URL without a question gets the store's groups, once there is a γ to suggest. */
  followUrl() {
    const question = currentQuestion();
    this.controls.update();
    if (question.size > 0) {
      if (String(question) === this.search?.question) return;
      this.storeNote = null;
      this.startSearch();
    } else if (this.overview.loading) {
      const words = element("p", {}, "Measuring the network, to choose where to start.");
      if (this.overview.remark) this.view.showMessage("One moment", [], words);
    } else {
      const gamma = this.overview.suggestedGamma;
      ask(new URLSearchParams({ gamma, disjoint: true }), { replacing: true });
    }
  }

  askForMore() {
    const { groups, end } = this.search;
    if (!end) return; // the button belongs to the last answer, which is still on the screen
    const k = Math.min(groups.length + MORE_GROUPS, end.mostGroups);
    ask(questionWith({ k }), { choice: currentChoice() });
  }

  startSearch() {
    this.search?.cancel();
    const search = new Search(currentQuestion(), () => search === this.search && this.showSoon());
    this.search = search;
    this.keptGroups = this.isShowingAnswerOf(search) ? drawnGroups(this.shown) : 0;
    this.hadCores = this.overview.cores !== null;
    this.isLingering = true;
    setTimeout(() => {
      if (search !== this.search) return;
      this.isLingering = false;
      this.showSoon();
    }, LINGER_MILLISECONDS);
    this.status.begin("searching", () => search.cancel());
    document.querySelector("main").setAttribute("aria-busy", true);
  }

  isShowingAnswerOf(search) {
    return this.shown && withoutCount(this.shown.question) === withoutCount(search.question);
  }

  showSoon() {
    this.frame ??= requestAnimationFrame(() => {
      this.frame = null;
      this.showSearch();
    });
  }

  showSearch() {
    const { search } = this;
    if (search.progress) this.status.progress = search.progress;
    // However long more of an answer takes, the part that is drawn stays until there is more.
    const isCatchingUp = this.keptGroups > 0 && drawnGroups(search) <= this.keptGroups;
    if ((this.isLingering || isCatchingUp) && !search.isOver) return;
    this.noticeAnotherStore();
    // Most events tell only of progress, and leave the answer as it is.
    const state = [search.groups.length, search.drawing, search.isOver];
    if (state.every((part, at) => part === this.shownState?.[at]) && this.shown === search) return;
    const isAnotherAnswer = this.shown && !this.isShowingAnswerOf(search);
    this.shownState = state;
    this.shown = search;

    this.showAnswer();
    if (isAnotherAnswer) this.view.scrollToStart();
    else if (this.keptGroups > 0 && !isCatchingUp) this.view.scrollToGroup(this.keptGroups);
    showCommand(search.command);
    offerDownloads(Boolean(search.end && search.drawing));
    this.offerMore();
    this.controls.foundGamma = search.drawing?.gamma ?? this.controls.foundGamma;
    this.controls.update();
    if (search.isOver) this.finishSearch();
  }

  showAnswer() {
    const { groups, drawing, notes, end, error, wasCancelled } = this.search;
    const paragraph = (text) => element("p", {}, text);
    const offer = (label, action) => button({ class: "primary" }, action, label);
    if (drawing) {
      const sentences = [this.storeNote, ...notes].filter(Boolean).map(asSentence);
      const question = currentQuestion();
      if (question.has("around") && !question.has("gamma") && drawing.gamma > LOOSEST_CIRCLE) {
        sentences.push("A lower γ shows those who are closest.");
      }
      this.view.showAnswer([...groups], drawing, sentences);
    } else if (error) {
      const again = offer("Start again", () => ask(new URLSearchParams()));
      this.view.showMessage("That did not work", groups, paragraph(asSentence(error)), again);
    } else if (end) {
      const elements = [paragraph(asSentence(end.reason))];
      if (String(tightestQuestion()) !== this.search.question) {
        elements.push(paragraph("A lower γ asks less of a group."));
        elements.push(offer("Show the tightest there is", () => ask(tightestQuestion())));
      }
      this.view.showMessage("No group here", [], ...elements);
    } else {
      const found = groups.length > 0 ? `Found ${counted(groups.length, "group")} so far.` : "";
      this.view.showMessage(wasCancelled ? "Cancelled" : "Searching…", groups, paragraph(found));
    }
  }

  offerMore() {
    const { groups, end } = this.search;
    const isAtLimit = end?.mayBeMore && groups.length >= end.mostGroups;
    byId("more").hidden = !end?.mayBeMore || isAtLimit;
    let words = "";
    if (isAtLimit) words = "No more fit here. For others, run the command with a higher -k.";
    else if (end && !end.mayBeMore && groups.length > 0) words = "There are no more at this γ.";
    byId("no-more").textContent = words;
  }

  finishSearch() {
    const { groups, drawing, error, wasCancelled } = this.search;
    document.querySelector("main").setAttribute("aria-busy", false);
    const again = () => this.startSearch();
    if (wasCancelled) {
      this.status.tell(`Cancelled after ${counted(groups.length, "group")}.`, "Try again", again);
    } else if (error && drawing) {
      this.status.tell(`The answer was cut short: ${error}.`, "Try again", again);
    } else {
      this.status.hide();
      this.addCoreNumbers();
    }
  }

  /** An answer from before the cores were measured lacks its members' degrees and core numbers. */
  addCoreNumbers() {
    const lacksThem = this.search.drawing?.members[0].core === null;
    if (lacksThem && this.overview.cores && !this.hadCores) this.startSearch();
  }

  noticeAnotherStore() {
    const { store, loading } = this.overview;
    if (loading || !store || !this.search.digest || this.search.digest === store.digest) return;
    this.search.digest = null; // so that this is done once, even if it is replaced yet again
    this.storeNote = "the store has been replaced, and this is the new one";
    this.hadCores = false;
    this.overview.load();
  }

  /** That of the chosen vertex; or else of the answer's first member, or the store's. */
  async showSomeCircle() {
    let id = currentChoice().vertex ?? this.search?.drawing?.members[0].id;
    try {
      id ??= (await completions("", new AbortController().signal))[0].id;
      askForCircle(id);
    } catch (error) {
      this.status.tell(asSentence(error.message), "Close", () => this.status.hide());
    }
  }
}

function drawnGroups(search) {
  return search.drawing?.colours.length ?? 0;
}

/** Two questions that are the same but for their `k` are one answer, with more or less shown. */
function withoutCount(question) {
  const parameters = new URLSearchParams(question);
  parameters.delete("k");
  return String(parameters);
}

/** One of the server's messages, which start in lower case and may lack a full stop. */
function asSentence(message) {
  return capitalised(/[.?]$/.test(message) ? message : `${message}.`);
}
