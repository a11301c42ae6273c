// The drawn board, and typing clues into its cells.

import { element } from "./dom.js";

/** @typedef {import("./engine.js").Point} Point */
/** @typedef {import("./engine.js").Field} Field */
/** @typedef {import("./engine.js").Picture} Picture */

/** After this pause, a key starts a new clue instead of adding to the one being typed. */
const PAUSE_MS = 900;
/** Round the cells of a picture, in its pixels. */
const MARGIN = 16;
/** @type {Map<string, Point>} */
const STEPS = new Map([
  ["ArrowUp", [-1, 0]],
  ["ArrowDown", [1, 0]],
  ["ArrowLeft", [0, -1]],
  ["ArrowRight", [0, 1]],
]);

export class Board {
  #holder = element("board", HTMLElement);
  #inputs = element("fields", HTMLElement);
  /** By cell. @type {Map<string, Field[]>} */
  #fields = new Map();
  /** @type {Point} */
  #cursor = [1, 1];
  /** @type {Picture["frame"]} */
  #frame = null;
  #pause = 0;
  #onEdit;

  /** @param {(slot: Point, text: string) => void} onEdit */
  constructor(onEdit) {
    this.#onEdit = onEdit;
    // The focus is to go to the cell's input, and stay there.
    this.#holder.onmousedown = (event) => event.preventDefault();
    this.#inputs.onkeydown = (event) => {
      const step = STEPS.get(event.key);
      if (!step || event.shiftKey || event.altKey) return;
      event.preventDefault();
      this.#move(step);
    };
  }

  /** Whether it shows an earlier puzzle, since the present one has an error. @param {boolean} isStale */
  set isStale(isStale) {
    this.#holder.classList.toggle("stale", isStale);
  }

  /** @param {Field[]} fields */
  setFields(fields) {
    this.#fields = Map.groupBy(fields, ({ cell }) => String(cell));
    const isKept = this.#fields.has(String(this.#cursor));
    if (!isKept && fields.length) this.#cursor = fields[0].cell;
    element("cell", HTMLElement).hidden = !fields.length;
    if (!isKept || !this.#inputs.contains(document.activeElement)) this.#showInputs();
  }

  /**
   * @param {Picture | null | undefined} picture
   * @param {Point[]} conflict
   */
  draw(picture, conflict) {
    // The compiler escapes every text in a picture.
    this.#holder.innerHTML = picture?.svg ?? "";
    if (picture === null) this.#holder.textContent = "This board is too large to draw here.";
    this.#frame = picture?.frame ?? null;
    this.#holder.firstElementChild?.setAttribute("role", "img");
    this.#holder.firstElementChild?.setAttribute("aria-label", "The board");
    for (const cell of conflict) this.#addSquare(cell, "conflict");
    for (const [{ cell }] of this.#fields.values()) this.#addSquare(cell, "field")?.addEventListener("click", () => this.#select(cell, 0));
    this.#makeRoomForFields();
    this.#drawCursor();
  }

  /** A picture leaves out a margin that has no clue yet. */
  #makeRoomForFields() {
    const svg = this.#holder.firstElementChild;
    if (!(svg instanceof SVGSVGElement)) return;
    let [left, top, right, bottom] = [0, 0, svg.viewBox.baseVal.width, svg.viewBox.baseVal.height];
    for (const square of svg.querySelectorAll(".field")) {
      const [x, y, width, height] = ["x", "y", "width", "height"].map((name) => Number(square.getAttribute(name)));
      [left, top] = [Math.min(left, x - MARGIN), Math.min(top, y - MARGIN)];
      [right, bottom] = [Math.max(right, x + width + MARGIN), Math.max(bottom, y + height + MARGIN)];
    }
    svg.setAttribute("viewBox", `${left} ${top} ${right - left} ${bottom - top}`);
    svg.setAttribute("width", String(right - left));
    svg.setAttribute("height", String(bottom - top));
  }

  /**
   * @param {Point} cell
   * @param {string} kind
   */
  #addSquare(cell, kind) {
    if (!this.#frame) return undefined;
    const { origin, corner } = this.#frame;
    const [width, height] = this.#frame.cell;
    const [x, y] = [corner[0] + (cell[1] - origin[1]) * width, corner[1] + (cell[0] - origin[0]) * height];
    const square = document.createElementNS("http://www.w3.org/2000/svg", "rect");
    for (const [name, value] of Object.entries({ x, y, width, height, class: kind, "data-cell": cell })) square.setAttribute(name, String(value));
    return this.#holder.firstElementChild?.appendChild(square);
  }

  #drawCursor() {
    this.#holder.querySelector(".cursor")?.remove();
    if (this.#fields.size) this.#addSquare(this.#cursor, "cursor");
  }

  /**
   * Goes to the nearest cell that has a field, straight ahead if there is one.
   * @param {Point} step
   */
  #move([down, right]) {
    let [nearest, least] = [this.#cursor, Infinity];
    for (const [{ cell }] of this.#fields.values()) {
      const [rows, columns] = [cell[0] - this.#cursor[0], cell[1] - this.#cursor[1]];
      const [ahead, aside] = [rows * down + columns * right, Math.abs(rows * right + columns * down)];
      if (ahead > 0 && ahead + 1000 * aside < least) [nearest, least] = [cell, ahead + 1000 * aside];
    }
    this.#select(nearest, [...this.#inputs.querySelectorAll("input")].findIndex((input) => input === document.activeElement));
  }

  /**
   * @param {Point} cell
   * @param {number} field The number of the one to type in.
   */
  #select(cell, field) {
    this.#cursor = cell;
    const inputs = this.#showInputs();
    (inputs[field] ?? inputs[0]).focus({ preventScroll: true });
    this.#drawCursor();
  }

  #showInputs() {
    element("place", HTMLElement).textContent = `Row ${this.#cursor[0]}, column ${this.#cursor[1]}:`;
    const inputs = [];
    this.#inputs.replaceChildren();
    for (const { name, slot, text, blank } of this.#fields.get(String(this.#cursor)) ?? []) {
      const input = document.createElement("input");
      Object.assign(input, { value: text === blank ? "" : text, autocapitalize: "off", autocomplete: "off", spellcheck: false });
      input.onfocus = () => input.select();
      input.oninput = () => this.#type(input, slot, input.value.trim() || blank);
      this.#inputs.appendChild(document.createElement("label")).append(`${name} `, input);
      inputs.push(input);
    }
    return inputs;
  }

  /**
   * @param {HTMLInputElement} input
   * @param {Point} slot
   * @param {string} text
   */
  #type(input, slot, text) {
    // No new fields come while the puzzle has an error.
    for (const field of [...this.#fields.values()].flat()) if (String(field.slot) === String(slot)) field.text = text;
    clearTimeout(this.#pause);
    this.#pause = setTimeout(() => input === document.activeElement && input.select(), PAUSE_MS);
    this.#onEdit(slot, text);
  }
}
