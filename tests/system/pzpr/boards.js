// Seeded small boards of each genre, with all that the site's editor can put on them.
const { open } = require("./site.js");

/** Park and Miller's generator. */
function generator(seed) {
  let state = 12345 + 7919 * seed;
  const below = (count) => (state = (state * 48271) % 2147483647) % count;
  return { below, chance: (percent) => below(100) < percent, pick: (items) => items[below(items.length)] };
}

const UNTOLD = -2;
const SMALL = ["3/3", "3/3", "3/3", "3/2", "2/3", "4/2", "2/4", "2/2", "4/1", "1/3", "1/1"];
// The site takes the one cell across a thin board for a line the other way.
const THICK = SMALL.filter((size) => !size.includes("1"));
const WIDE = ["4/4", "4/4", "4/3", "3/4", "3/3", "5/3", "2/4", "3/1"];

// Each of these gives a step that changes a board.
const each = (group, percent, change) => (board, random) => {
  for (const piece of Array.from(board[group])) if (random.chance(percent)) change(piece, random, board);
};
const clues = (percent, numbers) => each("cell", percent, (cell, random) => (cell.qnum = random.pick(numbers)));
const margins = (percent, numbers) => each("excell", percent, (cell, random) => (cell.qnum = random.pick(numbers)));
const borders = (percent) => each("border", percent, (border) => (border.ques = 1));
const flag = (name) => (board, random) => board.puzzle.setConfig(name, random.chance(25));

function roomNumbers(board, random) {
  board.rebuildInfo();
  for (const room of board.roommgr.components) room.top.qnum = random.pick([-1, -1, -1, 0, 1, 1, 2, UNTOLD]);
}

function roomClues(board, random) {
  board.rebuildInfo();
  for (const cell of Array.from(board.cell))
    if (random.chance(12)) cell.qnum = 1 + random.below(cell.room.clist.length);
}

/** Grows about `count` rooms from random cells. */
const rooms = (count) => (board, random) => {
  const cells = Array.from(board.cell);
  const names = new Map();
  const wanted = Math.min(count(board, random), cells.length);
  while (names.size < wanted) names.set(random.pick(cells.filter((cell) => !names.has(cell))), names.size);
  while (names.size < cells.length) {
    const [a, b] = random.pick(Array.from(board.border)).sidecell;
    if (names.has(a) !== names.has(b)) names.set(names.has(a) ? b : a, names.get(a) ?? names.get(b));
  }
  for (const border of Array.from(board.border))
    border.ques = Number(names.get(border.sidecell[0]) !== names.get(border.sidecell[1]));
};
const someRooms = (most) => rooms((_, random) => 1 + random.below(most));

/** Dots until most cells have one, and a few of them on a hole or on the cell of another. */
function dots(board, random) {
  let free = Array.from(board.cell).filter((cell) => !cell.isEmpty());
  for (let tries = 0; tries < 12; tries++) {
    const { bx, by, piece } = random.pick(Array.from(board.dots));
    const under = Array.from(board.cellinside(bx - 1, by - 1, bx + 1, by + 1));
    if (under.every((cell) => free.includes(cell)) || random.chance(1)) {
      piece.qnum = 1 + random.below(2);
      free = free.filter((cell) => !under.includes(cell));
    }
  }
}

function pairs(board, random) {
  for (const number of [1, 2, UNTOLD].filter(() => random.chance(55))) {
    for (let end = 0; end < 2; end++) random.pick(Array.from(board.cell)).qnum = number;
  }
}

/** The clues of a random picture, of which a few are then changed. */
function runs(board, random) {
  const isShaded = Array.from(board.cell, () => random.chance(50));
  const write = (line, place) => {
    const lengths =
      Array.from(line, (cell) => (isShaded[cell.id] ? "#" : " "))
        .join("")
        .match(/#+/g) ?? [];
    lengths.reverse().forEach((run, at) => (place(-1 - 2 * at).qnum = run.length + Number(random.chance(3))));
  };
  for (let x = 1; x < 2 * board.cols; x += 2)
    write(board.cellinside(x, 1, x, 2 * board.rows), (y) => board.getex(x, y));
  for (let y = 1; y < 2 * board.rows; y += 2)
    write(board.cellinside(1, y, 2 * board.cols, y), (x) => board.getex(x, y));
}

function sums(board, random) {
  const sum = () => random.pick([-1, 0, 3, 4, 6, 7, 9, 10, 12, 16]);
  const open = [0, 1, 2].map(() => random.pick(Array.from(board.cell)));
  for (const cell of Array.from(board.cell)) if (!open.includes(cell)) cell.ques = 51;
  for (const clue of [...Array.from(board.cell), ...Array.from(board.excell)].filter((cell) => cell.ques === 51)) {
    if (open.includes(clue.relcell(2, 0))) clue.qnum = sum();
    if (open.includes(clue.relcell(0, 2))) clue.qnum2 = sum();
  }
}

const FLEETS = [["11g"], ["11g", "11g"], ["21o"], ["11g", "21o"], ["31s"], ["11g", "13s"], ["12o", "21o"]];
const fleet = (board, random) => board.bank.initialize(random.pick(FLEETS));
const TAPA_CLUES = [
  [UNTOLD],
  [0],
  [1],
  [2],
  [3],
  [4],
  [5],
  [7],
  [8],
  [1, 1],
  [1, 2],
  [3, 1],
  [UNTOLD, 1],
  [UNTOLD, UNTOLD],
  [1, UNTOLD, 1],
];
const rings = each("cell", 18, (cell, random) => (cell.qnums = random.pick(TAPA_CLUES)));
const arrows = each("cell", 10, (cell, random) => {
  cell.qnum = random.pick([0, 0, 1, 1, 2, UNTOLD]);
  cell.qdir = cell.qnum === UNTOLD ? random.below(5) : 1 + random.below(4);
});

/** By bt's name for each genre: the site's name, the sizes, and the steps that make a board. */
const GENRES = {
  akari: ["akari", SMALL, clues(25, [UNTOLD, UNTOLD, 0, 1, 1, 2, 3, 4])],
  battleships: ["battleship", THICK, fleet, margins(15, [0, 1, 1, 2]), clues(10, [UNTOLD, 0, 0, 1, 2, 3, 4, 5, 6])],
  cave: ["cave", SMALL, clues(20, [UNTOLD, 1, 2, 3, 4, 5])],
  fillomino: ["fillomino", SMALL, clues(25, [1, 2, 2, 3, 3, 4]), borders(10), flag("fillomino_tri")],
  galaxies: ["tentaisho", SMALL, each("cell", 12, (cell) => (cell.ques = 7)), dots],
  hashi: ["hashi", SMALL, clues(45, [UNTOLD, UNTOLD, 1, 2, 2, 3, 4])],
  heyawake: ["heyawake", SMALL, someRooms(4), borders(20), roomNumbers],
  hitori: ["hitori", SMALL, clues(85, [UNTOLD, 1, 2, 3, 4])],
  kakuro: ["kakuro", ["2/2", "3/1", "1/3", "3/2"], sums],
  kurodoko: ["kurodoko", SMALL, clues(20, [UNTOLD, 2, 3, 4, 5])],
  lits: ["lits", ["3/3", "3/2", "2/4", "5/2", "5/2", "2/5", "4/1"], someRooms(2), borders(8)],
  masyu: ["masyu", WIDE, clues(12, [1, 1, 2]), flag("loop_full")],
  nonogram: ["nonogram", THICK, runs],
  norinori: ["norinori", SMALL, someRooms(3), borders(8)],
  numberlink: ["numlin", ["3/2", "2/3", "4/2", "2/4", "4/1", "2/2"], pairs],
  nurikabe: ["nurikabe", SMALL, clues(22, [UNTOLD, 1, 2, 2, 3, 4])],
  "ripple-effect": [
    "ripple",
    ["3/2", "2/3", "4/1", "2/2", "1/5"],
    rooms((_, random) => 2 + random.below(2)),
    borders(8),
    roomClues,
  ],
  shikaku: ["shikaku", SMALL, clues(35, [UNTOLD, UNTOLD, 1, 2, 3, 4])],
  skyscrapers: ["skyscrapers", ["2/2", "3/3", "3/3", "4/4"], margins(15, [1, 2, 2, 2, 3]), clues(8, [1, 2])],
  slitherlink: ["slither", SMALL, clues(25, [UNTOLD, 0, 1, 2, 2, 3, 4]), flag("slither_full")],
  "star-battle": ["starbattle", ["4/4", "4/4", "4/4", "1/1", "3/3"], rooms((board) => board.cols), borders(3)],
  sudoku: ["sudoku", ["4/4"], clues(20, [1, 2, 3, 4])],
  tapa: ["tapa", SMALL, rings],
  tents: ["tents", THICK, clues(22, [1]), margins(20, [0, 1, 1, 2])],
  yajilin: ["yajilin", WIDE, arrows, flag("yajilin_out")],
  "yin-yang": ["yinyang", SMALL, clues(25, [1, 2])],
};

/** The link of a board, as the site writes it. */
function randomLink(genre, seed) {
  const random = generator(seed);
  const [name, sizes, ...steps] = GENRES[genre];
  const puzzle = open(`${name}/${random.pick(sizes)}`);
  for (const step of steps) step(puzzle.board, random);
  puzzle.board.rebuildInfo();
  return puzzle.getURL();
}

module.exports = { randomLink, siteName: (genre) => GENRES[genre][0] };
