// The side of the page that shows what bt has found: the verdict on the puzzle, and the result of a button.

import { element, say } from "./dom.js";

/** @typedef {import("./engine.js").Reply} Reply */

const VERDICTS = {
  none: "No solution.",
  one: "Exactly one solution.",
  several: "Several solutions.",
  solvable: "It can be solved.",
};

/** @type {(count: number, noun: string) => string} */
const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

/** What the marks on the board mean. @param {Reply} check */
function legend({ conflict, open, openEdges }) {
  if (conflict?.length) return " The clues in red cannot all hold.";
  const parts = [open?.length && counted(open.length, "cell"), openEdges && counted(openEdges, "edge")].filter(Boolean);
  return parts.length ? ` Still open, in yellow: ${parts.join(" and ")}.` : "";
}

export class Answers {
  /** All that the latest check has found. @type {Reply} */
  #check = {};
  /** @type {Reply | undefined} */
  #result;
  #board;

  /** @param {import("./board.js").Board} board */
  constructor(board) {
    this.#board = board;
  }

  /** The board stays until there is another, so that it does not blink, and so that a wrong clue can be mended. */
  beginCheck() {
    this.#check = { board: this.#check.board };
    this.#setVerdict("Checking…", "");
    say("reason", undefined);
    element("genre-link", HTMLElement).hidden = true;
  }

  clearBoard() {
    this.#check = {};
    this.#board.setFields([]);
    this.#draw();
  }

  /** @param {Reply} reply */
  addToCheck(reply) {
    const check = Object.assign(this.#check, reply);
    if (reply.fields) this.#board.setFields(reply.fields);
    if (reply.link) Object.assign(element("genre-link", HTMLAnchorElement), { href: reply.link, hidden: false });
    if (reply.error !== undefined) this.#setVerdict(reply.error, "error");
    else if (check.verdict) this.#setVerdict(VERDICTS[check.verdict] + legend(check), check.verdict);
    say("reason", check.reason);
    if (reply.board !== undefined || reply.conflict || reply.error !== undefined) this.#draw();
  }

  /**
   * Ends a check that has not finished.
   * @param {string} why
   */
  abandonCheck(why) {
    const { verdict } = this.#check;
    if (verdict) this.#setVerdict(`${VERDICTS[verdict]} Nothing is marked, since ${why}.`, verdict);
    else this.#setVerdict(`Whether it has a solution is not known, since ${why}.`, "");
  }

  /** @type {(text: string, kind: string) => void} */
  #setVerdict(text, kind) {
    const warnings = (this.#check.warnings ?? []).map((warning) => `Warning: ${warning}.`);
    Object.assign(element("verdict", HTMLElement), { textContent: [text, ...warnings].join("\n"), className: kind });
  }

  /** @param {Reply | undefined} result */
  showResult(result) {
    if (!result && !this.#result) return;
    this.#result = result;
    Object.assign(element("outcome", HTMLElement), { hidden: !result, className: result?.error === undefined ? "row" : "row error" });
    say("summary", result?.error ?? result?.summary);
    say("text", result?.text);
    const player = element("player", HTMLElement);
    player.hidden = !result?.page;
    element("setting", HTMLElement).hidden = !player.hidden;
    player.replaceChildren();
    if (result?.page) {
      // The summary is already shown.
      const srcdoc = result.page.replace("<header>", "<header hidden>");
      const frame = Object.assign(document.createElement("iframe"), { title: "The steps", srcdoc });
      frame.sandbox.add("allow-scripts");
      frame.onload = () => frame.focus();
      player.append(frame);
    }
    this.#draw();
  }

  #draw() {
    const { board, conflict, error, fields } = this.#check;
    const solved = this.#result?.board;
    this.#board.isStale = solved === undefined && error !== undefined && !fields;
    if (solved === undefined) this.#board.draw(board, conflict ?? []);
    else this.#board.draw(solved, []);
  }
}
