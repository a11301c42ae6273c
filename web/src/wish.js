// What the options ask of a new puzzle.

import { element } from "./dom.js";

const SEEDS = 2 ** 32;

/** The members of a request to generate, or what is wrong with the options. */
export function wish() {
  const [size, seed] = ["size", "seed"].map((id) => element(id, HTMLInputElement).value.trim());
  const sides = size.match(/^(\d{1,4})(?:\s*[x×]\s*(\d{1,4}))?$/i);
  if (size && !sides) return { error: "A size is a number such as 9, or rows and columns such as 7x10." };
  if (!/^\d*$/.test(seed) || Number(seed) >= SEEDS) return { error: `A seed is a whole number below ${SEEDS}.` };
  return {
    seed: seed ? Number(seed) : Math.floor(Math.random() * SEEDS),
    size: sides && [Number(sides[1]), Number(sides[2] ?? sides[1])],
    grade: element("grade", HTMLSelectElement).value,
  };
}
