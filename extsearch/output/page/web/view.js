// Shows an answer, and what the URL chooses within it: the heading, the stage, the lists and the
// chosen vertex. The explorer and a saved page share all of this.

import { groupColumns, memberColumns } from "./columns.js";
import { byId, counted, element, wholeText } from "./dom.js";
import { graphsOfRoots, groupsWithin } from "./nesting.js";
import { choose, currentChoice, onMove } from "./place.js";
import { Stage } from "./stage.js";
import { Table } from "./table.js";
import { showVertex } from "./vertex.js";

export class View {
  /** `isSaved` says that this is a saved page, which has no server to ask. */
  constructor(isSaved) {
    this.isSaved = isSaved;
    this.groups = [];
    this.drawing = null;
    this.notes = [];
    this.opener = null; // what had the focus before the vertex's panel took it

    const chooseMember = (member, byKeyboard) => this.chooseMember(member, byKeyboard);
    this.stage = new Stage({
      chooseGroup: (index) => {
        this.chooseGroup(index + 1);
        byId("show-all").focus({ preventScroll: true }); // the card that had the focus is gone
      },
      chooseMember,
      zoomed: () => this.offerShowAll(),
    });
    this.groupTable = new Table(byId("groups"), (group) => {
      this.chooseGroup(group.rank === currentChoice().group ? null : group.rank);
    });
    this.memberTable = new Table(byId("members"), chooseMember);

    onMove(() => this.showChoice());
    byId("show-all").addEventListener("click", () => this.showAll());
    byId("close-vertex").addEventListener("click", () => this.closeVertex());
    addEventListener("keydown", (event) => {
      if (event.key !== "Escape" || event.defaultPrevented || byId("help").open) return;
      if (byId("vertex").hidden) this.showAll();
      else this.closeVertex();
    });
  }

  /** `drawing` may cover only the first of the groups, or be null, while a search goes on. */
  showAnswer(groups, drawing, notes = []) {
    const isNewDrawing = drawing !== this.drawing;
    this.groups = groups;
    this.drawing = drawing;
    this.notes = notes;
    if (drawing && isNewDrawing) {
      this.graphs = graphsOfRoots(groups.slice(0, drawing.colours.length), drawing);
      this.listed = null;
      showHeading(drawing.title, drawing.caption);
    }
    byId("group-list").hidden = groups.length === 0;
    if (groups.length > 0) this.groupTable.show(groupColumns(groups, drawing), groups);
    this.showChoice();
  }

  /** Shows a heading, and these elements in place of a drawing. */
  showMessage(title, groups, ...elements) {
    this.showAnswer(groups, null);
    showHeading(title, "");
    this.stage.clear(element("div", { class: "message" }, ...elements));
  }

  chooseGroup(rank) {
    choose({ group: rank, vertex: null });
    this.scrollToStart();
  }

  scrollToStart() {
    byId("stage").scrollTop = 0;
    byId("member-list").scrollTop = 0;
    // On a phone, the whole page may have been scrolled past the heading.
    if (byId("title").getBoundingClientRect().top < 0) byId("title").scrollIntoView();
  }

  /** Brings the row of the group with this index into view, and its card if it has one. */
  scrollToGroup(index) {
    this.groupTable.rows.get(this.groups[index]).scrollIntoView({ block: "nearest" });
    const member = this.drawing?.members.find(({ group }) => group === index);
    if (member) this.stage.reveal(member.id);
  }

  chooseMember(member, byKeyboard) {
    this.opener = document.activeElement;
    choose({ vertex: member.id });
    const hasCircle = !this.isSaved && !byId("show-circle").hidden;
    if (byKeyboard) byId(hasCircle ? "show-circle" : "close-vertex").focus();
  }

  /** Chooses a drawn member, whichever group was chosen, and brings it into view. */
  find(id) {
    choose({ group: null, vertex: id });
    this.opener = this.stage.reveal(id);
  }

  closeVertex() {
    const { vertex } = currentChoice();
    choose({ vertex: null });
    // A dot is made anew whenever the stage changes its size.
    const opener = this.opener?.isConnected ? this.opener : this.stage.reveal(vertex);
    opener?.focus({ preventScroll: true });
  }

  showAll() {
    this.stage.zoom?.reset();
    choose({ group: null, vertex: null });
  }

  /** The index of the chosen group, or null if the URL names none that is drawn. */
  chosenGroup() {
    const index = currentChoice().group - 1;
    return this.drawing?.colours[index] ? index : null;
  }

  offerShowAll() {
    byId("show-all").hidden = this.chosenGroup() === null && !this.stage.zoom?.isZoomed;
  }

  showChoice() {
    const { drawing, groups } = this;
    const { vertex } = currentChoice();
    const index = this.chosenGroup();
    const member = drawing?.members.find(({ id }) => id === vertex);
    byId("member-list").hidden = !drawing;
    byId("remarks").textContent = this.remarks(index);
    showVertex(member, drawing, this.isSaved);
    this.groupTable.mark(groups[index]);
    if (drawing) {
      const within = index === null ? null : groupsWithin(groups, index);
      const isLit = (one) => within === null || within.has(one.group);
      const isRinged = (one) => one.group === index && within.size > 1;
      if (this.listed?.index !== index) {
        this.listed = { index };
        this.memberTable.show(memberColumns(drawing), drawing.members.filter(isLit));
        this.stage.zoom?.reset(); // or the newly chosen group might be out of view
      }
      this.memberTable.mark(member);
      const graphs = this.graphs.filter((graph) => graph.members.some(isLit));
      this.stage.show(graphs, groups, drawing.colours, { isLit, isRinged, vertex });
    }
    this.offerShowAll();
  }

  /** The line under the caption: the query's terms, how much is drawn, and what is chosen. */
  remarks(index) {
    if (!this.drawing) return "";
    const { details, shownPart } = this.drawing;
    const sentences = [`${details}.`, ...this.notes];
    if (shownPart) sentences.push(`Only ${shownPart} are drawn: the leading ones of each group.`);
    if (index !== null) {
      const { rank, size, added } = this.groups[index];
      const adds = added < size ? `, and adds ${wholeText(added)} (ringed)` : "";
      sentences.push(`Group ${rank} has ${counted(size, "member")}${adds}.`);
    }
    return sentences.join(" ");
  }
}

function showHeading(title, caption) {
  document.title = title;
  byId("title").textContent = title;
  byId("caption").textContent = caption;
}
