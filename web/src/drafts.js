// The user's edits, in the browser's storage. Each example has its own, so that a look at another loses nothing.

import { isTexts } from "./link.js";

/** @typedef {import("./link.js").Texts} Texts */

const CURRENT = "bt-example";
/** @param {string} name */
const keyOf = (name) => `bt-draft:${name}`;

/** @param {string} key */
function stored(key) {
  try {
    return JSON.parse(localStorage.getItem(key) ?? "null");
  } catch {
    return null;
  }
}

/** The example that was last open. @returns {string | undefined} */
export function lastExample() {
  const name = stored(CURRENT);
  return typeof name === "string" ? name : undefined;
}

/** @type {(name: string) => Texts | undefined} */
export function draftOf(name) {
  const draft = stored(keyOf(name));
  return isTexts(draft) ? draft : undefined;
}

/**
 * Gives whether the browser has kept it.
 * @param {string} name
 * @param {Texts | undefined} draft Nothing if the example is as it came.
 */
export function keep(name, draft) {
  try {
    localStorage.setItem(CURRENT, JSON.stringify(name));
    if (draft) localStorage.setItem(keyOf(name), JSON.stringify(draft));
    else localStorage.removeItem(keyOf(name));
    return true;
  } catch {
    return false;
  }
}
