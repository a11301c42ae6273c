// Opens a link in pzpr, the program behind puzz.link, and enters an answer that bt found.
// It reads {link, values} as JSON, and prints the link as pzpr writes it and what pzpr finds wrong.
const pzpr = require("pzpr");
const { link, values } = JSON.parse(require("fs").readFileSync(0, "utf8"));

/** An array of bt's JSON, as pairs of a key and a value. */
function entries(array) {
  if (Array.isArray(array[0][0]) && array[0].length === 2) return array;
  return array.flatMap((row, r) => row.map((value, c) => [[r + 1, c + 1], value]));
}

const puzzle = new pzpr.Puzzle({ type: "player" }).open(link);
const { board, pid } = puzzle;
const cell = ([r, c]) => board.getc(2 * c - 1, 2 * r - 1);
const between = (p, q) => board.getb(p[1] + q[1] - 1, p[0] + q[0] - 1);

function drawBorders(regions) {
  const names = new Map(regions.map(([p, name]) => [String(p), name]));
  for (const [[r, c], name] of regions) {
    for (const q of [[r + 1, c], [r, c + 1]]) {
      if (names.has(String(q)) && names.get(String(q)) !== name) between([r, c], q).setQans(1);
    }
  }
}

function drawLine(p, q, count) {
  // Slitherlink's points are the corners of cells.
  const border = pid === "slither" ? board.getb(p[1] + q[1] - 2, p[0] + q[0] - 2) : between(p, q);
  border.setLineVal(count);
}

const each = (enter) => (array) => entries(array).forEach(([key, value]) => enter(key, value));
const shade = each((p, on) => cell(p).setQans(on && on !== "-" ? 1 : 0));
const write = each((p, number) => cell(p).qnum < 0 && cell(p).setAnum(number));
const enter = {
  shaded: shade,
  sea: shade,
  lamp: shade,
  star: shade,
  letter: shade,
  cell: write,
  height: write,
  digit: each(([r, c], number) => cell([r - 1, c - 1]).setAnum(number)),
  stone: each((p, colour) => cell(p).qnum < 0 && cell(p).setAnum(colour === "w" ? 1 : 2)),
  line: each(([p, q], on) => drawLine(p, q, Number(on))),
  galaxy: (array) => drawBorders(entries(array)),
  size(array) {
    write(array);
    drawBorders(entries(array));
  },
  box(array) {
    const regions = [];
    for (const [head, [top, left, bottom, right]] of array) {
      for (let r = top; r <= bottom; r++) for (let c = left; c <= right; c++) regions.push([[r, c], head]);
    }
    drawBorders(regions);
  },
  bridges: each(([p, q], count) => {
    const step = [Math.sign(q[0] - p[0]), Math.sign(q[1] - p[1])];
    for (let at = p; String(at) !== String(q); at = [at[0] + step[0], at[1] + step[1]]) {
      if (count > 0) drawLine(at, [at[0] + step[0], at[1] + step[1]], count);
    }
  }),
  cave(array) {
    const inside = new Set(entries(array).filter((entry) => entry[1]).map((entry) => String(entry[0])));
    for (let r = 0; r <= board.rows; r++) {
      for (let c = 0; c <= board.cols; c++) {
        for (const q of [[r + 1, c], [r, c + 1]]) {
          if (inside.has(String([r, c])) !== inside.has(String(q))) between([r, c], q).setLineVal(1);
        }
      }
    }
  },
};

const written = puzzle.getURL();
for (const [name, array] of Object.entries(values)) enter[name](array);
board.rebuildInfo();
const verdict = puzzle.check(true);
console.log(JSON.stringify({ link: written, faults: verdict.complete ? [] : Array.from(verdict) }));
