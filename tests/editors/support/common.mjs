// What all the editor tests share. `run` sets the environment that they read.

import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { setTimeout as pause } from "node:timers/promises";

export const root = path.resolve(import.meta.dirname, "../../..");
export const extension = path.join(root, "editors/vscode");
export const binary = process.env.IFOREST_BINARY;

/** A new folder with these files. One that starts with `#!` is executable. */
export function folderWith(files = {}) {
  const folder = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "w")));
  for (const [name, text] of Object.entries(files)) {
    const file = path.join(folder, name);
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, text, { mode: text.startsWith("#!") ? 0o755 : 0o644 });
  }
  return folder;
}

/** Tries `check` until it stops throwing, and returns its result. */
export async function eventually(check, seconds = 45) {
  const deadline = Date.now() + seconds * 1000;
  for (;;) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
    await pause(50);
  }
}

/** The workspace that both editors are tested on. */
export const shop = {
  "shop.forest": `import "lazy.skin"

(* What is in stock. *)
shop = dir {
  index is "index.txt" :: file;
  items is [f :: file | f <- $lines index$]
}

quick = shop @ later
`,
  "lazy.skin": "later = items(<>)\n",
  "head.layout": "struct Head { size : U32Le }\n",
  "host.ml": `let file = 1
module CostMon = Forest.CostUnitMon
[%%forest {|
  notes = directory { first is "a" :: file; second is "b" :: fiel }
|}]

let link = 2
`,
  "plain.ml": "let answer = 42\n",
  "stock/index.txt": "tea\nrice\n",
  "stock/tea": "green",
  "stock/rice": "brown",
};

/** As `fmt` writes it, with each kind of line that typing must indent. */
export const typedSpec = `type reading =
  | Missing of int
  | Celsius of float

station = dir {
  about is "a description of the station, for people to read before they use its data.txt" ::
    file;
  (* One for each month. *)
  logs is [
    "logs" :: name :: file
    | name <- $lines about$,
      $Filename.check_suffix name ".csv" && String.length name > 4$
  ];
  notes is "notes about the station and its instruments.txt" :: file
    where $String.length this < 10000000 || this = ""$
}
quick = station @ logs(<>)`;
