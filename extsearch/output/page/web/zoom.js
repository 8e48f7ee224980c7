// Zooms and pans a picture by wheel, drag, pinch, buttons and keys. The view never leaves the
// picture's frame, and zooming spreads the dots without enlarging them, so more names fit.

import { button, clamp, element } from "./dom.js";

const MOST_SCALE = 12;
const BUTTON_FACTOR = 1.5;
const WHEEL_PIXELS_TO_DOUBLE = 300;
const LEAST_DRAG = 4; // pixels; a press that moves less is a click

export class Zoom {
  /** `onChange` is called whenever the view moves. */
  constructor(picture, onChange) {
    this.picture = picture;
    this.onChange = onChange;
    this.pointers = new Map(); // the last place of each that is down, by its id
    const frame = picture.element;
    const { width, height } = picture.style;
    const zoomMiddle = (factor) => this.zoomAt({ x: width / 2, y: height / 2 }, factor);
    this.buttons = element(
      "div",
      { class: "zoom" },
      button({ "aria-label": "Zoom in" }, () => zoomMiddle(BUTTON_FACTOR), "+"),
      button({ "aria-label": "Zoom out" }, () => zoomMiddle(1 / BUTTON_FACTOR), "−"),
    );

    frame.addEventListener("wheel", (event) => this.turnWheel(event), { passive: false });
    frame.addEventListener("pointerdown", (event) => {
      if (event.isPrimary) this.pointers.clear(); // in case one was lifted outside the frame
      this.pointers.set(event.pointerId, this.placeOf(event));
    });
    frame.addEventListener("pointermove", (event) => this.movePointer(event));
    for (const ending of ["pointerup", "pointercancel"]) {
      frame.addEventListener(ending, (event) => this.pointers.delete(event.pointerId));
    }
    picture.marks.forEach((mark, at) => {
      mark.addEventListener("focus", () => this.bringIntoView(picture.shown[at]));
    });
  }

  get isZoomed() {
    return this.picture.view.scale > 1;
  }

  reset() {
    this.setView(1, 0, 0);
  }

  /** Centres a dot, as it is now shown, if it is out of view. */
  bringIntoView({ x, y }) {
    const { width, height } = this.picture.style;
    if (x < 0 || x > width || y < 0 || y > height) this.pan(width / 2 - x, height / 2 - y);
  }

  placeOf(event) {
    const { left, top } = this.picture.element.getBoundingClientRect();
    return { x: event.clientX - left, y: event.clientY - top };
  }

  turnWheel(event) {
    if (event.deltaY > 0 && !this.isZoomed) return; // which leaves it to scroll the page
    event.preventDefault();
    this.zoomAt(this.placeOf(event), 2 ** (-event.deltaY / WHEEL_PIXELS_TO_DOUBLE));
  }

  movePointer(event) {
    const before = this.pointers.get(event.pointerId);
    if (!before || event.buttons === 0) return;
    const now = this.placeOf(event);
    const frame = this.picture.element;
    const isDragging = frame.hasPointerCapture(event.pointerId);
    if (!isDragging && distanceBetween(before, now) < LEAST_DRAG) return;
    frame.setPointerCapture(event.pointerId); // which also keeps the drag from ending in a click
    const [, otherFinger] = [...this.pointers].find(([id]) => id !== event.pointerId) ?? [];
    if (otherFinger) {
      const spread = distanceBetween(now, otherFinger) / distanceBetween(before, otherFinger);
      if (Number.isFinite(spread)) this.zoomAt(otherFinger, spread);
    } else {
      this.pan(now.x - before.x, now.y - before.y);
    }
    this.pointers.set(event.pointerId, now);
  }

  pan(across, down) {
    const { scale, x, y } = this.picture.view;
    this.setView(scale, x + across, y + down);
  }

  /** Zooms so that what is at this place stays there. */
  zoomAt(place, factor) {
    const { scale, x, y } = this.picture.view;
    const growth = clamp(scale * factor, 1, MOST_SCALE) / scale;
    this.setView(
      scale * growth,
      place.x - growth * (place.x - x),
      place.y - growth * (place.y - y),
    );
  }

  setView(scale, x, y) {
    const { width, height } = this.picture.style;
    if (scale <= 1 && !this.isZoomed) return;
    this.picture.look({
      scale,
      x: clamp(x, width * (1 - scale), 0),
      y: clamp(y, height * (1 - scale), 0),
    });
    this.picture.element.classList.toggle("is-zoomed", this.isZoomed);
    this.onChange();
  }
}

function distanceBetween(one, other) {
  return Math.hypot(one.x - other.x, one.y - other.y);
}
