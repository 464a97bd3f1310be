// Dependency arrows, in the margin left of the rows.

import { shape } from "./dom";
import type { Layout } from "./rows";

export const rowHeight = 24;
const laneWidth = 8;
const headRoom = 14;
const radius = 4;

/** Every arrow into one row. They share a lane, so that twenty users of a field draw one line. */
interface Bundle {
  target: number;
  sources: number[];
  top: number;
  bottom: number;
}

export function drawArrows(layout: Layout): SVGElement {
  const lanes = intoLanes(bundles(layout));
  const width = lanes.length === 0 ? 0 : headRoom + lanes.length * laneWidth;
  const arrows = lanes.map((lane, at) => {
    const x = width - headRoom - at * laneWidth;
    return shape("g", { class: "lane" }, ...lane.flatMap((bundle) => draw(bundle, x, width - 2)));
  });
  const height = layout.rows.length * rowHeight;
  return shape("svg", { class: "arrows", width, height, "aria-hidden": "true" }, ...arrows);
}

/** Picks out the arrows that start or end at a row. */
export function highlightArrows(within: Element, row: number | undefined): void {
  for (const arrow of within.querySelectorAll<SVGElement>(".arrow")) {
    const ends = [arrow.dataset.source, arrow.dataset.target];
    arrow.classList.toggle("active", ends.includes(String(row)));
  }
}

function bundles({ places }: Layout): Bundle[] {
  const users = new Map<number, Set<number>>();
  for (const { node, row } of places.values()) {
    for (const id of node.dependsOn) {
      const target = places.get(id)?.row.index;
      if (target === undefined || target === row.index) continue;
      users.set(target, (users.get(target) ?? new Set<number>()).add(row.index));
    }
  }
  return [...users].map(([target, [...sources]]) => ({
    target,
    sources,
    top: Math.min(target, ...sources),
    bottom: Math.max(target, ...sources),
  }));
}

/** Short bundles go nearest the rows, which makes the fewest crossings. */
function intoLanes(all: Bundle[]): Bundle[][] {
  const lanes: Bundle[][] = [];
  for (const bundle of all.sort((a, b) => a.bottom - a.top - (b.bottom - b.top))) {
    const isApart = (other: Bundle) => other.bottom < bundle.top || bundle.bottom < other.top;
    const free = lanes.find((lane) => lane.every(isApart));
    if (free) free.push(bundle);
    else lanes.push([bundle]);
  }
  return lanes;
}

/** Arrows arrive just above a row's middle and leave just below it, so the two never merge. */
function draw({ target, sources }: Bundle, lane: number, edge: number): SVGElement[] {
  const end = (target + 0.5) * rowHeight - 2;
  return sources.map((source) => {
    const start = (source + 0.5) * rowHeight + 4;
    const turn = Math.sign(end - start) * radius;
    const line =
      `M${edge - 2} ${start} H${lane + radius} Q${lane} ${start} ${lane} ${start + turn} ` +
      `V${end - turn} Q${lane} ${end} ${lane + radius} ${end} H${edge - 5}`;
    return shape(
      "g",
      { class: "arrow", "data-source": source, "data-target": target },
      shape("path", { class: "line", d: line }),
      shape("path", { class: "head", d: `M${edge} ${end} l-6 -3.5 v7 z` }),
    );
  });
}
