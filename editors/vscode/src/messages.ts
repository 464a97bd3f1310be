// What the delay tree's panel and its page say to each other.

import type { DelayTree } from "./protocol";

/** The spec that a panel shows. The page keeps it, so that it survives a reload of the window. */
export interface Subject {
  uri: string;
  name: string;
}

export type ToPage =
  | { kind: "tree"; subject: Subject; tree: DelayTree }
  /** The picture is out of date, for this reason. */
  | { kind: "stale"; reason: string };

export type FromPage = { kind: "ready" } | { kind: "reveal"; id: number };
