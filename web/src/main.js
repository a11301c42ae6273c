// Ties the page's parts together.

import { Answers } from "./answers.js";
import { Board } from "./board.js";
import { element, say } from "./dom.js";
import { draftOf, keep, lastExample } from "./drafts.js";
import { Editor } from "./editor.js";
import { Engine } from "./engine.js";
import { linkTo, textsIn } from "./link.js";
import { wish } from "./wish.js";

/** @typedef {import("./link.js").Texts} Texts */

const FIRST = "sudoku";
// No built-in spec has a space in its name.
const OWN = "a new spec";
const SHARED = "from a link";
const TYPING_PAUSE_MS = 150;
/** On a first visit, the check waits so as not to slow the first solution. */
const FIRST_CHECK_MS = 400;
/** Nobody has asked for a check, so it does not go on for ever. */
const CHECK_SECONDS = 10;

// A long search must hold up neither the check nor the quick requests.
const [runner, checker, helper] = [new Engine(), new Engine(), new Engine()];
const menu = element("example", HTMLSelectElement);
const box = element("puzzle", HTMLTextAreaElement);
const button = (/** @type {string} */ id) => element(id, HTMLButtonElement);
const editor = new Editor(element("editor", HTMLElement), () => noteEdit(TYPING_PAUSE_MS));
const answers = new Answers(new Board(editCell));

/** Each example as it came. @type {Map<string, Texts>} */
const originals = new Map();
let example = FIRST;
/** What the puzzle was before each change that the page made. @type {string[]} */
let earlierPuzzles = [];
/** The example that the puzzle in the box was pasted into, as it was before that. @type {Texts | undefined} */
let beforePaste;
let checkTimer = 0;
let helperQueue = Promise.resolve();

const texts = () => ({ spec: editor.text, puzzle: box.value });

function updateButtons() {
  button("stop").disabled = !runner.isBusy && !checker.isBusy;
  button("undo").disabled = !earlierPuzzles.length;
  button("reset").disabled = !originals.has(example);
  document.body.ariaBusy = String(runner.isBusy || checker.isBusy || checkTimer !== 0);
}

async function check() {
  checkTimer = 0;
  const limit = setTimeout(() => abandonCheck(`the check was given up after ${CHECK_SECONDS} seconds`), CHECK_SECONDS * 1000);
  const checked = checker.ask({ action: "check", ...texts() }, (reply) => {
    if (reply.specForLink && beforePaste) return openForLink(reply.specForLink, beforePaste);
    if (reply.problems) editor.mark(reply.problems);
    if (reply.takesPuzzle !== undefined) element("input", HTMLElement).hidden = !reply.takesPuzzle && !box.value;
    if (reply.hasMoves !== undefined) button("explain").disabled = button("generate").disabled = reply.hasMoves;
    answers.addToCheck(reply);
  });
  updateButtons();
  await checked;
  clearTimeout(limit);
  updateButtons();
}

/** @param {string} why */
function abandonCheck(why) {
  if (checker.isBusy) answers.abandonCheck(why);
  checker.stop();
}

/**
 * Drops whatever was found of the texts as they were.
 * @param {number} delay Until they are checked.
 */
function startAfresh(delay) {
  runner.stop();
  checker.stop();
  answers.showResult(undefined);
  answers.beginCheck();
  element("link", HTMLElement).hidden = true;
  say("notice", undefined);
  clearTimeout(checkTimer);
  checkTimer = setTimeout(check, delay);
  updateButtons();
}

/** @param {Texts} own */
function save(own) {
  const original = originals.get(example);
  const isUnchanged = example !== SHARED && own.spec === original?.spec && own.puzzle === original.puzzle;
  if (!keep(example, isUnchanged ? undefined : own)) say("notice", "This browser will not keep your edits. Share makes a link that does.");
  // A reload is now to show the edits, and not what the link held.
  if (location.hash) history.replaceState(null, "", location.href.split("#")[0]);
}

/** @param {number} delay */
function noteEdit(delay) {
  startAfresh(delay);
  save(texts());
}

/** @param {string} puzzle */
function setPuzzle(puzzle) {
  earlierPuzzles.push(box.value);
  box.value = puzzle;
  noteEdit(0);
}

/**
 * @param {string} name
 * @param {Texts | undefined} own
 */
function open(name, own = draftOf(name) ?? originals.get(name)) {
  if (name === SHARED) element("shared", HTMLOptionElement).hidden = false;
  menu.value = example = name;
  editor.open(own?.spec ?? "");
  box.value = own?.puzzle ?? "";
  earlierPuzzles = [];
  beforePaste = undefined;
  answers.clearBoard();
  startAfresh(0);
}

/**
 * Takes the link in the box over to the example of its genre.
 * @param {string} name
 * @param {Texts} left What the present example goes back to.
 */
function openForLink(name, left) {
  if (name === example) return;
  const link = box.value;
  save(left);
  open(name);
  setPuzzle(link);
}

/**
 * Runs quick requests in turn, each on the texts that the one before has left.
 * @param {object} request
 */
function rewrite(request) {
  helperQueue = helperQueue.then(async () => {
    const before = texts();
    const reply = await helper.ask({ ...request, ...before });
    if (!reply || editor.text !== before.spec || box.value !== before.puzzle) return;
    if (reply.spec !== undefined) editor.text = reply.spec;
    else if (reply.puzzle !== undefined) setPuzzle(reply.puzzle);
    else answers.showResult(reply);
  });
}

/** @type {(slot: [number, number], text: string) => void} */
function editCell(slot, text) {
  rewrite({ action: "edit", slot, text });
}

/** @param {{action: string, error?: string, propagates?: boolean}} request */
async function run(request) {
  await helperQueue;
  runner.stop();
  if (request.error) return answers.showResult(request);
  answers.showResult({ summary: "Working…" });
  const asked = runner.ask({ ...request, ...texts() });
  updateButtons();
  const result = await asked;
  if (result?.puzzle !== undefined) setPuzzle(result.puzzle);
  if (result) answers.showResult(result);
  updateButtons();
}

function stop() {
  if (runner.isBusy) answers.showResult({ summary: "Stopped before there was an answer." });
  runner.stop();
  abandonCheck("the check was stopped");
  updateButtons();
}

async function share() {
  const field = element("link", HTMLInputElement);
  Object.assign(field, { value: await linkTo(texts()), hidden: false });
  field.select();
  try {
    await navigator.clipboard.writeText(field.value);
    say("notice", "Copied.");
  } catch {
    say("notice", "Copy this link.");
  }
}

/** Opens what the page's address holds, or else what was open last. */
async function openAddress() {
  const shared = await textsIn(location.hash);
  const last = lastExample();
  if (shared) originals.set(SHARED, shared);
  if (shared) open(SHARED, shared);
  else open(last && (originals.has(last) || draftOf(last)) ? last : FIRST);
  if (location.hash && !shared) say("notice", "This link is damaged or cut short, so it was not opened.");
  if (!location.hash && example === FIRST && !draftOf(FIRST)) {
    startAfresh(FIRST_CHECK_MS);
    await run({ action: "solve" });
  }
}

function listen() {
  for (const action of ["solve", "count", "explain"]) button(action).onclick = () => run({ action });
  button("trace").onclick = () => run({ action: "trace", propagates: element("propagates", HTMLInputElement).checked });
  button("generate").onclick = () => run({ action: "generate", ...wish() });
  button("stop").onclick = stop;
  button("share").onclick = share;
  button("format").onclick = () => rewrite({ action: "format" });
  button("back").onclick = () => {
    runner.stop();
    answers.showResult(undefined);
    button("solve").focus();
  };
  button("undo").onclick = () => {
    box.value = earlierPuzzles.pop() ?? "";
    noteEdit(0);
  };
  button("reset").onclick = () => {
    editor.text = originals.get(example)?.spec ?? "";
    setPuzzle(originals.get(example)?.puzzle ?? "");
  };
  menu.onchange = () => {
    open(menu.value);
    save(texts());
  };
  box.onbeforeinput = () => (beforePaste = texts());
  box.oninput = () => noteEdit(TYPING_PAUSE_MS);
  onhashchange = openAddress;
  onkeydown = (event) => {
    if (event.key === "Escape") stop();
    if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey)) return;
    event.preventDefault();
    run({ action: "solve" });
  };
}

const { groups, starter, error } = (await helper.ask({ action: "examples" })) ?? {};
if (groups && starter) {
  originals.set(OWN, { spec: starter, puzzle: "" });
  menu.append(new Option(OWN), Object.assign(new Option(SHARED), { id: "shared", hidden: !draftOf(SHARED) }));
  for (const { title, specs } of groups) {
    const group = menu.appendChild(Object.assign(document.createElement("optgroup"), { label: title }));
    for (const { name, text } of specs) {
      originals.set(name, { spec: text, puzzle: "" });
      group.append(new Option(name));
    }
  }
  listen();
  await openAddress();
} else {
  answers.addToCheck({ error });
}
