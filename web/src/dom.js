/**
 * @template {Element} T
 * @param {string} id
 * @param {new () => T} type
 * @returns {T}
 */
export function element(id, type) {
  const found = document.getElementById(id);
  if (!(found instanceof type)) throw new Error(`no ${id}`);
  return found;
}

/**
 * Shows `text` in an element, which is hidden while it has none.
 * @param {string} id
 * @param {string | undefined} text
 */
export function say(id, text) {
  const own = element(id, HTMLElement);
  own.textContent = text ?? "";
  own.hidden = !text;
}
