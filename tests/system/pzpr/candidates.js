// Every answer that a player could enter on a small board, by brute force.
const { outline, bridge } = require("./site.js");

const range = (first, last) => Array.from({ length: last - first + 1 }, (_, i) => first + i);

/** Each way to take one item from every list. `fits` may cut off those that start badly. */
function* product(lists, fits = () => true, taken = []) {
  if (taken.length === lists.length) {
    yield taken;
    return;
  }
  for (const item of lists[taken.length]) {
    if (fits(item, taken)) yield* product(lists, fits, [...taken, item]);
  }
}

const cells = (board) => Array.from(board.cell).filter((cell) => !cell.isEmpty());
const isFree = (cell) => cell.qnum === -1 && cell.qnums.length === 0;
const choices = (pieces, property, values) =>
  pieces.map((piece) => values(piece).map((value) => [piece, property, value]));

const shadings = (board) => product(choices(cells(board).filter(isFree), "qans", () => [0, 1]));
const shadingsOverClues = (board) => product(choices(cells(board), "qans", () => [0, 1]));

/** Numbers in the open cells, as high as the site lets a player type. */
function fillings(board, most, fits) {
  const open = cells(board).filter((cell) => cell.qnum < 0 && cell.ques === 0);
  return product(
    choices(open, "anum", (cell) => range(1, most(cell))),
    fits,
  );
}

/** Fillings that repeat no number in a row or a column. */
function latinFillings(board) {
  const clashes = ([a, , x], [b, , y]) => x === y && (a.bx === b.bx || a.by === b.by);
  const clues = cells(board).map((cell) => [cell, "qnum", cell.qnum]);
  return fillings(
    board,
    () => board.cols,
    (mark, taken) => ![...clues, ...taken].some((other) => clashes(mark, other)),
  );
}

/** Any lines with no dead end: the outlines of each set of the squares that lines can go round. */
function* loops(board) {
  const parity = board.borderAsLine ? 1 : 0;
  const squares = range(1, 2 * board.cols - 1).flatMap((x) => range(1, 2 * board.rows - 1).map((y) => [x, y]));
  for (const inside of product(
    squares.filter(([x, y]) => x % 2 === parity && y % 2 === parity).map((at) => [null, at]),
  )) {
    const drawn = new Set();
    for (const [x, y] of inside.filter(Boolean)) {
      for (const side of [board.getb(x - 1, y), board.getb(x + 1, y), board.getb(x, y - 1), board.getb(x, y + 1)]) {
        if (!drawn.delete(side)) drawn.add(side);
      }
    }
    yield Array.from(drawn, (border) => [border, "line", 1]);
  }
}

/** Loops that keep off the clues, with every other free cell shaded. The site would take no loop too. */
function* shadedLoops(board) {
  for (const lines of loops(board)) {
    const visited = new Set(lines.flatMap(([border]) => border.sidecell));
    const rest = cells(board).filter((cell) => isFree(cell) && !visited.has(cell));
    if (lines.length > 0 && [...visited].every(isFree)) yield [...lines, ...rest.map((cell) => [cell, "qans", 1])];
  }
}

const lines = (board) => product(choices(Array.from(board.border), "line", () => [0, 1]));

/** Each way to cut the board into connected areas, as a function that names the area of a cell. */
function* areas(board) {
  const all = cells(board);
  const joints = Array.from(board.border).filter((border) => border.sidecell.every((cell) => all.includes(cell)));
  const seen = new Set();
  for (const joined of product(joints.map((border) => [null, border]))) {
    let names = all.map((_, at) => at);
    for (const border of joined.filter(Boolean)) {
      const ends = border.sidecell.map((cell) => names[all.indexOf(cell)]);
      names = names.map((name) => (ends.includes(name) ? Math.min(...ends) : name));
    }
    if (seen.has(String(names))) continue;
    seen.add(String(names));
    const name = (cell) => names[all.indexOf(cell)];
    if (joints.every(({ ques, sidecell: [a, b] }) => !ques || name(a) !== name(b))) yield name;
  }
}

const divisions = (board) => Array.from(areas(board), (name) => outline(board, name));

/** Divisions with its area's size in each cell. Without those, the site would add borders round finished areas. */
function* sizedDivisions(board) {
  for (const name of areas(board)) {
    const size = (cell) => cells(board).filter((other) => name(other) === name(cell)).length;
    const numbers = cells(board)
      .filter(isFree)
      .map((cell) => [cell, "anum", size(cell)]);
    if (cells(board).every((cell) => cell.qnum < 0 || cell.qnum === size(cell)))
      yield [...outline(board, name), ...numbers];
  }
}

/** Bridges that reach every island, since the site overlooks a `?` without any. */
function* bridges(board) {
  const islands = cells(board).filter((cell) => !isFree(cell));
  const next = (from, axis, other) => islands.find((to) => to[axis] > from[axis] && to[other] === from[other]);
  const pairs = islands.flatMap((from) =>
    [next(from, "bx", "by"), next(from, "by", "bx")].filter(Boolean).map((to) => [from, to]),
  );
  for (const counts of product(pairs.map(() => range(0, 2)))) {
    const reached = pairs.filter((_, at) => counts[at] > 0).flat();
    if (islands.every((island) => reached.includes(island)))
      yield pairs.flatMap(([from, to], at) => bridge(from, to, counts[at]));
  }
}

/** A star in each row. */
function stars(board) {
  return product(
    range(1, board.rows).map((r) => range(1, board.cols).map((c) => [board.getc(2 * c - 1, 2 * r - 1), "qans", 1])),
  );
}

/** By the site's name for each genre. Any other is shaded in its cells without a clue. */
const CANDIDATES = {
  fillomino: sizedDivisions,
  hashikake: bridges,
  heyawake: shadingsOverClues,
  hitori: shadingsOverClues,
  kakuro: (board) => fillings(board, () => 9),
  mashu: loops,
  numlin: lines,
  ripple: (board) => fillings(board, (cell) => cell.room.clist.length),
  shikaku: divisions,
  skyscrapers: latinFillings,
  slither: loops,
  starbattle: stars,
  sudoku: latinFillings,
  tentaisho: divisions,
  tents: (board) => product(choices(cells(board).filter(isFree), "anum", () => [-1, 2])),
  yajilin: shadedLoops,
  yinyang: (board) => fillings(board, () => 2),
};

module.exports = { candidates: ({ board, pid }) => (CANDIDATES[pid] ?? shadings)(board) };
