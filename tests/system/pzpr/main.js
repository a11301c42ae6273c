// Answers one question about pzprjs, which is in the folder $PZPRJS. It reads [name, ...arguments] as JSON, and
// prints JSON.
const fs = require("fs");
const { open, faults, spelled, marksOf } = require("./site.js");
const { candidates } = require("./candidates.js");
const { randomLink, siteName } = require("./boards.js");

const QUESTIONS = {
  /** The links of seeded small boards, each with every answer that the checker accepts. */
  boards(genre, count) {
    return Array.from({ length: count }, (_, seed) => {
      const link = randomLink(genre, seed);
      const puzzle = open(link);
      const accepted = [];
      for (const marks of candidates(puzzle)) if (faults(puzzle, marks).length === 0) accepted.push(spelled(marks));
      return { link, accepted };
    });
  },

  /** For each pair of a link and some of bt's solutions: the link as the site writes it, and its verdicts. */
  verdicts(pairs) {
    return pairs.map(([link, solutions]) => {
      const puzzle = open(link);
      const written = puzzle.getURL();
      const answers = solutions.map((values) => marksOf(puzzle, values));
      return {
        link: written,
        answers: answers.map((marks) => ({ answer: spelled(marks), faults: faults(puzzle, marks) })),
      };
    });
  },

  /** The link of the site's own example. */
  sample(genre) {
    const { pid } = open(`${siteName(genre)}/1/1`);
    let link;
    globalThis.ui = {
      debug: { addRules() {}, addDebugData: (_, { url }) => (link = `https://puzz.link/p?${pid}/${url}`) },
    };
    require(`${process.env.PZPRJS}/dist/js/pzpr-samples/${pid}.js`);
    return link;
  },
};

const [name, ...given] = JSON.parse(fs.readFileSync(0, "utf8"));
console.log(JSON.stringify(QUESTIONS[name](...given)));
