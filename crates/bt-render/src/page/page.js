// The nodes come parents first, in the order that they were visited.

/**
 * @template {Element} T
 * @param {string} id
 * @param {new () => T} type
 * @returns {T}
 */
function element(id, type) {
  const found = document.getElementById(id);
  if (!(found instanceof type)) throw new Error(`no ${id}`);
  return found;
}

/** @type {{isTree: boolean, depths: number[], kinds: number[], labels: number[], changes: number[][], texts: string[]}} */
const { isTree, depths, kinds, labels, changes, texts } = JSON.parse(element("data", HTMLElement).textContent ?? "");
const count = depths.length;
const COLOURS = ["#5b6b8c", "#d1403f", "#1f9d55", "#e9b3b0"];
const SOLUTION = 2;
const PAD = 28;

const canvas = element("tree", HTMLCanvasElement);
const board = element("board", SVGSVGElement);
const list = element("list", HTMLOListElement);
const scrubber = element("scrubber", HTMLInputElement);
const playButton = element("play", HTMLButtonElement);

const parents = new Int32Array(count);
/** @type {number[]} */
const latestAtDepth = [];
depths.forEach((depth, node) => {
  parents[node] = latestAtDepth[depth - 1] ?? -1;
  latestAtDepth[depth] = node;
});

/** @type {Set<number>} */
const collapsed = new Set();
const xs = new Float64Array(count);
/** The visible nodes at each depth, left to right. @type {number[][]} */
let levels = [];
/** @type {number[]} */
let visibleSolutions = [];
let leaves = 1;
let selected = 0;
let timer = 0;
const view = { x: 0, y: 0, scaleX: 1, scaleY: 1 };

/** @param {number} node */
function pathTo(node) {
  const path = [];
  for (let at = node; at >= 0; at = parents[at]) path.push(at);
  return path.reverse();
}

/** Gives each leaf a column, and centres each other node over its leaves. */
function layOut() {
  levels = [];
  visibleSolutions = [];
  leaves = 0;
  /** @type {number[]} */
  const open = [];
  /** @param {number} depth */
  const closeTo = (depth) => open.splice(depth).forEach((node) => (xs[node] = (xs[node] + leaves - 1) / 2));
  let hiddenBelow = Infinity;
  depths.forEach((depth, node) => {
    if (depth > hiddenBelow) return;
    hiddenBelow = collapsed.has(node) ? depth : Infinity;
    closeTo(depth);
    open.push(node);
    (levels[depth] ??= []).push(node);
    if (kinds[node] === SOLUTION) visibleSolutions.push(node);
    xs[node] = leaves;
    if (collapsed.has(node) || parents[node + 1] !== node) leaves += 1;
  });
  closeTo(0);
}

/** @param {number} node */
const screenX = (node) => view.x + xs[node] * view.scaleX;
/** @param {number} node */
const screenY = (node) => view.y + depths[node] * view.scaleY;

/**
 * The first place in `level` whose node is drawn at `x` or to the right of it.
 * @param {number[]} level
 * @param {number} x
 */
function firstFrom(level, x) {
  let [low, high] = [0, level.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (screenX(level[middle]) < x) low = middle + 1;
    else high = middle;
  }
  return low;
}

function fit() {
  view.scaleX = Math.min(60, (canvas.clientWidth - 2 * PAD) / Math.max(1, leaves - 1));
  view.scaleY = Math.min(90, (canvas.clientHeight - 2 * PAD) / Math.max(1, levels.length - 1));
  view.x = (canvas.clientWidth - (leaves - 1) * view.scaleX) / 2;
  view.y = (canvas.clientHeight - (levels.length - 1) * view.scaleY) / 2;
  draw();
}

/** Draws at most one node for every few pixels of a level, so that the time does not grow with the tree. */
function draw() {
  const pen = canvas.getContext("2d");
  if (!pen || !isTree) return;
  [canvas.width, canvas.height] = [canvas.clientWidth * devicePixelRatio, canvas.clientHeight * devicePixelRatio];
  pen.scale(devicePixelRatio, devicePixelRatio);
  const radius = Math.max(leaves < 2000 ? 2.5 : 1, Math.min(7, view.scaleX * 0.42, view.scaleY * 0.3));
  const gap = Math.max(1, levels.length / 20);
  /** @type {number[]} */
  const shown = [];
  levels.forEach((level, depth) => {
    const y = view.y + depth * view.scaleY;
    if (y < -view.scaleY || y > canvas.clientHeight + view.scaleY || (view.scaleY < 1 && depth % Math.ceil(1 / view.scaleY))) return;
    const end = Math.min(level.length, firstFrom(level, canvas.clientWidth) + 1);
    for (let at = Math.max(0, firstFrom(level, 0) - 1); at < end; at = Math.max(at + 1, firstFrom(level, screenX(level[at]) + gap))) {
      shown.push(level[at]);
    }
  });
  /** @type {(nodes: number[], colour: string, width: number) => void} */
  const link = (nodes, colour, width) => {
    [pen.strokeStyle, pen.lineWidth] = [colour, width];
    for (const node of nodes.filter((node) => node > 0)) {
      pen.beginPath();
      pen.moveTo(screenX(parents[node]), screenY(parents[node]));
      pen.lineTo(screenX(node), screenY(node));
      pen.stroke();
    }
  };
  /** @type {(node: number, size: number, colour: string) => void} */
  const dot = (node, size, colour) => {
    const [x, y] = [screenX(node), screenY(node)];
    pen.fillStyle = colour;
    if (size < 2 && !collapsed.has(node)) return pen.fillRect(x - size, y - size, 2 * size, 2 * size);
    pen.beginPath();
    if (collapsed.has(node)) [[0, -1], [1, 2], [-1, 2]].forEach(([a, b]) => pen.lineTo(x + a * (size + 4), y + b * (size + 2)));
    else pen.arc(x, y, size, 0, 2 * Math.PI);
    pen.fill();
  };
  link(shown, "#c9cfdc", 1);
  link(pathTo(selected), "#f0a500", 3);
  dot(selected, radius + 5, "#f0a500");
  shown.forEach((node) => dot(node, kinds[node] === 3 ? radius * 0.7 : radius, COLOURS[kinds[node]]));
  const solutions = visibleSolutions.slice(firstFrom(visibleSolutions, 0), firstFrom(visibleSolutions, canvas.clientWidth));
  const stride = Math.ceil(solutions.length / 1000);
  solutions.forEach((node, at) => at % stride || dot(node, Math.max(4, radius + 1), COLOURS[SOLUTION]));
}

/** @param {number} node */
function select(node) {
  selected = Math.max(0, Math.min(count - 1, node));
  const path = pathTo(selected);
  /** @type {Set<number>} */
  const present = new Set();
  path.forEach((step) => changes[step].forEach((text) => present.delete(text) || present.add(text)));
  // Each text starts with its layer, but for the one that gives the board's size, which sorts first.
  const [size, ...parts] = [...present].map((text) => texts[text]).sort();
  board.setAttribute("viewBox", size.slice(1));
  board.innerHTML = parts.map((part) => part.slice(1)).join("");
  element("label", HTMLElement).textContent = texts[labels[selected]];
  element("position", HTMLElement).textContent = `${selected} / ${count - 1}`;
  scrubber.value = String(selected);
  list.querySelector(".selected")?.classList.remove("selected");
  list.children[selected]?.classList.add("selected");
  list.children[selected]?.scrollIntoView({ block: "nearest" });
  if (path.slice(0, -1).filter((above) => collapsed.delete(above)).length) layOut();
  if (screenX(selected) < 0 || screenX(selected) > canvas.clientWidth) view.x += canvas.clientWidth / 2 - screenX(selected);
  if (screenY(selected) < 0 || screenY(selected) > canvas.clientHeight) view.y += canvas.clientHeight / 2 - screenY(selected);
  draw();
}

/** @param {boolean} plays */
function play(plays) {
  clearInterval(timer);
  playButton.textContent = plays ? "Pause" : "Play";
  if (plays && selected === count - 1) select(0);
  const rate = Number(element("speed", HTMLSelectElement).value);
  const tick = () => (selected < count - 1 ? select(selected + Math.ceil(rate / 30)) : play(false));
  timer = plays ? setInterval(tick, 1000 / Math.min(rate, 30)) : 0;
}

/** @param {number} node */
function stepTo(node) {
  play(false);
  select(node);
}

function toggleCollapsed() {
  const x = screenX(selected);
  if (!collapsed.delete(selected) && parents[selected + 1] === selected) collapsed.add(selected);
  layOut();
  view.x += x - screenX(selected);
  draw();
}

/**
 * Levels spread out only until there is room between them, and then only the width grows.
 * @param {number} factor
 */
function zoom(factor, x = screenX(selected), y = screenY(selected)) {
  const fitted = (canvas.clientHeight - 2 * PAD) / levels.length;
  const scaleY = Math.max(Math.min(fitted, view.scaleY), Math.min(view.scaleY * factor, Math.max(view.scaleY, 24)));
  [view.x, view.y] = [x + (view.x - x) * factor, y + ((view.y - y) * scaleY) / view.scaleY];
  [view.scaleX, view.scaleY] = [view.scaleX * factor, scaleY];
  draw();
}

/** @param {MouseEvent} event */
function selectNear({ offsetX, offsetY }) {
  const level = levels[Math.round((offsetY - view.y) / view.scaleY)] ?? [];
  const at = firstFrom(level, offsetX);
  const distance = (/** @type {number} */ node) => Math.abs(screenX(node) - offsetX);
  const [nearest] = level.slice(Math.max(0, at - 1), at + 1).sort((a, b) => distance(a) - distance(b));
  if (nearest !== undefined && distance(nearest) < 24) stepTo(nearest);
}

let dragged = 0;
canvas.onpointerdown = () => (dragged = 0);
canvas.onpointermove = (/** @type {PointerEvent} */ { buttons, movementX, movementY }) => {
  if (!buttons) return;
  dragged += Math.abs(movementX) + Math.abs(movementY);
  [view.x, view.y] = [view.x + movementX, view.y + movementY];
  draw();
};
canvas.onclick = (/** @type {MouseEvent} */ event) => dragged < 5 && selectNear(event);
canvas.ondblclick = toggleCollapsed;
canvas.onwheel = (/** @type {WheelEvent} */ event) => {
  event.preventDefault();
  zoom(Math.exp(-event.deltaY / 300), event.offsetX, event.offsetY);
};
playButton.onclick = () => play(!timer);
element("back", HTMLElement).onclick = () => stepTo(selected - 1);
element("step", HTMLElement).onclick = () => stepTo(selected + 1);
element("speed", HTMLElement).onchange = () => play(Boolean(timer));
scrubber.oninput = () => stepTo(Number(scrubber.value));

/** @type {Record<string, () => void>} */
const KEYS = {
  ArrowLeft: () => stepTo(selected - 1),
  ArrowRight: () => stepTo(selected + 1),
  ArrowUp: () => stepTo(parents[selected]),
  ArrowDown: () => stepTo(parents[selected + 1] === selected ? selected + 1 : selected),
  Home: () => stepTo(0),
  End: () => stepTo(count),
  " ": () => play(!timer),
  s: () => stepTo(Math.max(kinds.indexOf(SOLUTION, selected + 1), kinds.indexOf(SOLUTION))),
  c: toggleCollapsed,
  f: fit,
  "+": () => zoom(1.5),
  "=": () => zoom(1.5),
  "-": () => zoom(1 / 1.5),
};
onkeydown = (event) => {
  if (!(event.key in KEYS) || event.ctrlKey || event.metaKey || event.altKey || event.target instanceof HTMLSelectElement) return;
  event.preventDefault();
  KEYS[event.key]();
};
onresize = fit;

scrubber.max = String(count - 1);
canvas.hidden = element("legend", HTMLElement).hidden = !isTree;
list.hidden = isTree;
for (const [node, label] of isTree ? [] : labels.entries()) {
  list.append(Object.assign(document.createElement("li"), { textContent: texts[label], onclick: () => stepTo(node) }));
}
layOut();
fit();
select(0);
