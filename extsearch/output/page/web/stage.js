// The stage: a card with a picture for each root, or for just the one around the chosen group.
//
// Cards are as large as their names need. If they don't all fit, the stage scrolls. A card that is
// alone fills the stage, and can be zoomed. Lengths are in pixels.

import { button, byId, clamp, counted, element, indices, median, swatch } from "./dom.js";
import { areaWanted, dotsOf, isSmall } from "./dots.js";
import { groupsWithin } from "./nesting.js";
import { Picture } from "./picture.js";
import { Zoom } from "./zoom.js";

const GAP = 12;
const TITLE_HEIGHT = 34;
const BOTTOM_PADDING = 6;
const NARROWEST_CARD = 230;
const WIDEST_WANTED_CARD = 380; // groups that want more get height, so that two fit side by side
const TALLEST_PICTURE = 1.7; // times its width; a large group's is at most square, as it can be opened
const LOWEST_PICTURE = 170;
const PICTURE_ASPECT = 1.25; // width over height: names are wide, so pictures should be
const MOST_OF_A_PHONE = 0.7; // of its height, so that there is something else to scroll by
const NESTED_EDGE_COLOUR = "#5b6b82";

const phone = matchMedia("(width < 820px)"); // as in page.css

export class Stage {
  /** `handlers` has `chooseGroup(index)`, `chooseMember(member, byKeyboard)` and `zoomed()`. */
  constructor(handlers) {
    this.handlers = handlers;
    this.element = byId("stage");
    this.element.style.gap = `${GAP}px`;
    this.clear();
    new ResizeObserver(() => {
      if (this.content && this.size() !== this.drawnSize) this.rebuild();
    }).observe(this.element);
  }

  /** Shows these elements in place of any cards. */
  clear(...elements) {
    this.content = null;
    this.pictures = [];
    this.zoom = null;
    this.element.style.gridTemplateColumns = "";
    this.element.replaceChildren(...elements);
  }

  /** `graphs` are those of the roots to show. The cards stay if they already show the same. */
  show(graphs, groups, colours, emphasis) {
    const before = this.content?.graphs ?? [];
    this.content = { graphs, groups, colours, emphasis };
    if (before.length !== graphs.length || graphs.some((graph, at) => graph !== before[at])) {
      this.rebuild();
    } else {
      for (const picture of this.pictures) picture.emphasise(emphasis);
    }
  }

  /** Scrolls and pans until that member can be seen, and returns its element, if it is drawn. */
  reveal(id) {
    for (const picture of this.pictures) {
      const at = picture.dots.findIndex((dot) => dot.member.id === id);
      if (at < 0) continue;
      this.zoom?.bringIntoView(picture.shown[at]);
      picture.element.parentElement.scrollIntoView({ block: "nearest" });
      return picture.marks[at];
    }
    return null;
  }

  /** As text, so that two can be compared. On a phone, the height follows from the cards. */
  size() {
    return `${this.element.clientWidth} × ${phone.matches ? "any" : this.element.clientHeight}`;
  }

  rebuild() {
    const { graphs, emphasis } = this.content;
    const focused = this.focusedMember();
    this.drawnSize = this.size();
    const stageHeight = phone.matches ? 0 : this.element.clientHeight;
    const { columns, width, heights } = arrangeCards(graphs, this.element.clientWidth, stageHeight);
    const sides = graphs.map(({ members }, at) =>
      Math.sqrt((width * heights[at]) / members.length),
    );
    this.pictures = graphs.map((graph, at) => {
      const dots = dotsOf(graph, width, heights[at], median(sides));
      const style = this.styleOf(graph, width, heights[at]);
      const picture = new Picture(graph, dots, style, this.handlers.chooseMember);
      picture.emphasise(emphasis);
      return picture;
    });
    this.zoom = graphs.length === 1 ? new Zoom(this.pictures[0], this.handlers.zoomed) : null;
    this.element.style.gridTemplateColumns = `repeat(${columns}, ${width}px)`;
    this.element.replaceChildren(...graphs.map((graph, at) => this.card(graph, this.pictures[at])));
    if (focused) this.reveal(focused.id)?.focus();
    this.handlers.zoomed();
  }

  focusedMember() {
    const focusedIn = ({ dots, marks }) => dots[marks.indexOf(document.activeElement)]?.member;
    return this.pictures.map(focusedIn).find(Boolean);
  }

  styleOf({ root }, width, height) {
    const { groups, colours } = this.content;
    const edgeColour = groups[root].children.length > 0 ? NESTED_EDGE_COLOUR : colours[root];
    return { width, height, colours, edgeColour };
  }

  card({ root }, picture) {
    const { groups, colours } = this.content;
    const { rank, size, edges } = groups[root];
    const inside = groupsWithin(groups, root).size - 1;
    const facts = [counted(size, "member"), counted(edges, "link")];
    if (inside > 0) facts.push(`holds ${counted(inside, "group")}`);
    const words = [
      swatch(colours[root]),
      element("b", {}, `Group ${rank}`),
      element("span", { class: "hint" }, facts.join(", ")),
    ];
    const title = this.zoom
      ? element("p", { class: "card-title" }, ...words)
      : button({ class: "card-title" }, () => this.handlers.chooseGroup(root), ...words);
    title.style.height = `${TITLE_HEIGHT}px`;
    const card = element("section", { class: "card" }, title, picture.element);
    card.style.height = `${TITLE_HEIGHT + picture.style.height + BOTTOM_PADDING}px`;
    if (this.zoom) card.append(this.zoom.buttons);
    return card;
  }
}

/** The number of `columns`, the `width` of a card, and the `heights` of their pictures. */
function arrangeCards(graphs, stageWidth, stageHeight) {
  const areas = graphs.map(areaWanted);
  const widthIn = (columns) => Math.floor((stageWidth + GAP) / columns - GAP);
  const fillingHeightIn = (columns) => {
    const rows = Math.ceil(graphs.length / columns);
    return Math.floor((stageHeight + GAP) / rows - GAP - TITLE_HEIGHT - BOTTOM_PADDING);
  };
  const wantedWidth = clamp(Math.sqrt(median(areas)), NARROWEST_CARD, WIDEST_WANTED_CARD);
  const mostColumns = clamp(Math.floor((stageWidth + GAP) / (wantedWidth + GAP)), 1, graphs.length);
  // The best count is the one whose cards, if they filled the stage, would hold the largest picture.
  const roomIn = (columns) => Math.min(widthIn(columns) / PICTURE_ASPECT, fillingHeightIn(columns));
  const counts = indices(mostColumns).map((at) => mostColumns - at);
  const columns = counts.reduce((best, one) => (roomIn(one) > roomIn(best) ? one : best));

  const width = widthIn(columns);
  const needed = graphs.map((graph, at) => {
    // A picture can't make use of a frame that is far wider than it is high, or far higher.
    const usefulWidth = Math.min(width, Math.sqrt(PICTURE_ASPECT * areas[at]));
    const tallest = isSmall(graph) || graphs.length === 1 ? TALLEST_PICTURE * width : width;
    return Math.ceil(Math.min(areas[at] / usefulWidth, tallest));
  });
  const heights = graphs.map((_, at) => {
    if (graphs.length === 1 && stageHeight > 0) return Math.max(fillingHeightIn(1), LOWEST_PICTURE);
    const rowStart = at - (at % columns);
    const row = needed.slice(rowStart, rowStart + columns);
    const square = graphs.length === 1 ? Math.min(width, MOST_OF_A_PHONE * innerHeight) : 0;
    return Math.max(...row, square, fillingHeightIn(columns), LOWEST_PICTURE);
  });
  return { columns, width, heights };
}
