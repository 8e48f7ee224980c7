// Lets the keyboard into a long run of items, such as a table's rows, with one stop for Tab.

const STEP_OF_KEY = { ArrowDown: 1, ArrowRight: 1, ArrowUp: -1, ArrowLeft: -1 };

/** The arrows, Home and End move between the items. Enter or the space bar calls `choose` with
 * the index of the one that has the focus. */
export function makeNavigable(items, choose) {
  let tabStop = items[0];
  items.forEach((item, at) => {
    item.tabIndex = item === tabStop ? 0 : -1;
    item.addEventListener("focus", () => {
      tabStop.tabIndex = -1;
      tabStop = item;
      item.tabIndex = 0;
    });
    item.addEventListener("keydown", (event) => {
      if (event.altKey || event.metaKey) return; // with an arrow, those are Back and Forward
      if (event.key === "Enter" || event.key === " ") choose(at);
      else if (event.key === "Home") items[0].focus();
      else if (event.key === "End") items.at(-1).focus();
      else if (event.key in STEP_OF_KEY) items[at + STEP_OF_KEY[event.key]]?.focus();
      else return;
      event.preventDefault();
    });
  });
}
