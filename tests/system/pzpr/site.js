// A puzzle in pzprjs, the program behind puzz.link, and the answers that can be entered there.
// An answer is a list of marks. A mark is a cell or a border, the property that is set, and its value.
const pzpr = require(`${process.env.PZPRJS}/dist/js/pzpr.js`);

const PROPERTIES = ["qans", "anum", "line"];

const open = (link) => new pzpr.Puzzle({ type: "editor" }).open(link);

function enter({ board }, marks) {
  for (const piece of [...Array.from(board.cell), ...Array.from(board.border)]) {
    for (const property of PROPERTIES) piece[property] = property === "anum" ? -1 : 0;
  }
  for (const [piece, property, value] of marks) piece[property] = value;
}

/** What the checker finds wrong with an answer. */
function faults(puzzle, marks) {
  enter(puzzle, marks);
  puzzle.board.rebuildInfo();
  puzzle.checker.resetCache();
  return Array.from(puzzle.check(false));
}

/** A text that two answers share if they are the same. It is empty for a blank one. */
function spelled(marks) {
  const texts = marks.filter((mark) => mark[2] > 0).map(([piece, , value]) => `${piece.bx},${piece.by}=${value}`);
  return [...new Set(texts)].sort().join(" ");
}

/** The borders between cells that `name` tells apart, other than those that the puzzle has. */
function outline(board, name) {
  const isDrawn = (border) => border.sidecell.every((cell) => !cell.isEmpty()) && !border.ques;
  const parts = ({ sidecell: [a, b] }) => name(a) !== name(b);
  return Array.from(board.border)
    .filter((border) => isDrawn(border) && parts(border))
    .map((border) => [border, "qans", 1]);
}

/** An array of bt's JSON, as pairs of a key and a value. */
function entries(array) {
  if (array.length === 0 || (Array.isArray(array[0][0]) && array[0].length === 2)) return array;
  return array.flatMap((row, r) => row.map((value, c) => [[r + 1, c + 1], value]));
}

/** The answer that the `values` of one of bt's solutions stand for. */
function marksOf({ board, pid }, values) {
  const cell = ([r, c]) => board.getc(2 * c - 1, 2 * r - 1);
  // Slitherlink's points are the corners of cells.
  const shift = pid === "slither" ? 2 : 1;
  const between = (p, q) => board.getb(p[1] + q[1] - shift, p[0] + q[0] - shift);
  const takesMark = ([p]) => cell(p).qnum === -1 || pid === "hitori" || pid === "heyawake";
  const inCells = (property, value) => (pairs) =>
    pairs.filter(takesMark).map(([p, x]) => [cell(p), property, value(x)]);
  const shade = inCells("qans", (on) => Number(on !== false && on !== "-"));
  const write = inCells("anum", Number);
  const divide = (pairs) => {
    const names = new Map(pairs.map(([p, name]) => [cell(p), String(name)]));
    return outline(board, (at) => names.get(at));
  };
  const ways = {
    shaded: shade,
    sea: shade,
    lamp: shade,
    star: shade,
    letter: shade,
    ship: shade,
    cave: inCells("qans", (on) => Number(!on)),
    cell: write,
    height: write,
    digit: (pairs) => write(pairs.map(([[r, c], digit]) => [[r - 1, c - 1], digit])),
    stone: inCells("anum", (colour) => (colour === "w" ? 1 : 2)),
    tent: (pairs) => pairs.filter(([, on]) => on).map(([p]) => [cell(p), "anum", 2]),
    line: (pairs) => pairs.map(([[p, q], on]) => [between(p, q), "line", Number(on)]),
    galaxy: divide,
    size: (pairs) => [...divide(pairs), ...write(pairs)],
    box(pairs) {
      const inside = ([top, left, bottom, right]) =>
        board.cellinside(2 * left - 1, 2 * top - 1, 2 * right - 1, 2 * bottom - 1);
      const heads = new Map(pairs.flatMap(([head, box]) => Array.from(inside(box), (at) => [at, head])));
      return outline(board, (at) => heads.get(at));
    },
    bridges: (pairs) => pairs.flatMap(([[p, q], count]) => bridge(cell(p), cell(q), count)),
  };
  return Object.entries(values).flatMap(([name, array]) => ways[name](entries(array)));
}

function bridge(from, to, count) {
  return Array.from(from.board.borderinside(from.bx, from.by, to.bx, to.by), (border) => [border, "line", count]);
}

module.exports = { open, enter, faults, spelled, outline, marksOf, bridge };
