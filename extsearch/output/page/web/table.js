// A table whose headers sort it, and whose rows can be chosen.

import { button, element, wholeText } from "./dom.js";
import { makeNavigable } from "./keyboard.js";

const FIRST_ROWS = 200; // thousands would take the browser longer than the whole drawing
const alphabet = new Intl.Collator("en", { numeric: true });

export class Table {
  /** `onChoose(item, byKeyboard)` hears of a click on an item's row. */
  constructor(table, onChoose) {
    this.table = table;
    this.onChoose = onChoose;
    this.sorting = null; // or the `title` of a column, and whether it `isAscending`
    this.items = [];
  }

  /** A column has a `title`, a `value(item)` to sort by, and a `cell(item)` that gives a list of
   * strings and elements. It may have a `width` in pixels, and may say that it `isText`. A long
   * table lists only its first rows, unless it `isWhole`. */
  show(columns, items, isWhole = false) {
    this.isWhole = isWhole || items.length <= FIRST_ROWS;
    this.columns = columns;
    this.items = items;
    const sorted = columns.find(({ title }) => title === this.sorting?.title);
    const ordered = sorted ? items.toSorted(comparing(sorted, this.sorting.isAscending)) : items;
    const listed = this.isWhole ? ordered : ordered.slice(0, FIRST_ROWS);
    this.rows = new Map(listed.map((item) => [item, this.rowOf(item)]));
    makeNavigable([...this.rows.values()], (at) => this.onChoose(ordered[at], true));
    const headers = columns.map((column) => this.headerOf(column));
    this.table.replaceChildren(
      element("thead", {}, element("tr", {}, ...headers)),
      element("tbody", {}, ...this.rows.values()),
    );
    if (!this.isWhole) this.table.append(this.offerOfTheRest());
    this.mark(this.current);
  }

  offerOfTheRest() {
    const listAll = () => {
      this.show(this.columns, this.items, true);
      [...this.rows.values()][FIRST_ROWS].focus();
    };
    const offer = button({ class: "link" }, listAll, `List all ${wholeText(this.items.length)}`);
    const cell = element("td", { class: "is-text", colspan: this.columns.length }, offer);
    return element("tfoot", {}, element("tr", {}, cell));
  }

  /** Marks this item's row as the chosen one, or none. */
  mark(current) {
    this.current = current;
    for (const [item, row] of this.rows ?? []) row.setAttribute("aria-current", item === current);
  }

  rowOf(item) {
    const cells = this.columns.map((column) => element("td", lookOf(column), ...column.cell(item)));
    const row = element("tr", {}, ...cells);
    row.addEventListener("click", () => this.onChoose(item, false));
    return row;
  }

  headerOf(column) {
    const sort = button({}, () => this.sortBy(column), column.title);
    const header = element("th", { scope: "col", ...lookOf(column) }, sort);
    if (column.width) header.style.width = `${column.width}px`;
    if (column.title === this.sorting?.title) {
      header.setAttribute("aria-sort", this.sorting.isAscending ? "ascending" : "descending");
    }
    return header;
  }

  /** Text starts from A, and numbers from the largest. A second click turns the order round. */
  sortBy(column) {
    const isAgain = column.title === this.sorting?.title;
    const isAscending = isAgain ? !this.sorting.isAscending : Boolean(column.isText);
    this.sorting = { title: column.title, isAscending };
    this.show(this.columns, this.items, this.isWhole);
    this.table.querySelector("[aria-sort] button").focus(); // the one that was pressed is gone
  }
}

function lookOf(column) {
  return column.isText ? { class: "is-text" } : {};
}

function comparing({ value }, isAscending) {
  const compare = (one, other) =>
    typeof one === "string" ? alphabet.compare(one, other) : one - other;
  return (one, other) => (isAscending ? 1 : -1) * compare(value(one), value(other));
}
