// Finds the server program. It knows nothing of VS Code, so that it can be tested without it.

import fs from "node:fs";
import os from "node:os";
import path from "node:path";

export interface Places {
  /** The value of `iforest.server.path`. */
  setting: string;
  /** What a relative setting starts from: absent if there is no folder, or it is not trusted. */
  workspace: string | undefined;
  /** The folder that the server is packaged in. */
  bundle: string;
  /** The value of `PATH`. */
  searchPath: string;
}

/** Tries the setting, the bundled server and `PATH`. A wrong setting is an error, not skipped. */
export function locateServer(places: Places): string {
  const setting = places.setting.trim();
  if (setting !== "") return fromSetting(setting, places);
  const found = program(path.join(places.bundle, "iforest")) ?? onPath("iforest", places);
  if (found !== undefined) return found;
  throw new Error(
    "The iforest program was not found. Install the .vsix for this platform, which holds it, " +
      "or set iforest.server.path.",
  );
}

function fromSetting(setting: string, places: Places): string {
  const problem = (text: string) => new Error(`iforest.server.path is “${setting}”, ${text}`);
  const orClear = "Correct the setting, or clear it.";
  if (path.basename(setting) === setting) {
    const found = onPath(setting, places);
    if (found === undefined) throw problem(`which is not on PATH. ${orClear}`);
    return found;
  }
  let file = setting
    .replace(/^~(?=[/\\])/, () => os.homedir())
    .replace(/^\$\{workspaceFolder\}/, ".");
  if (!path.isAbsolute(file)) {
    if (places.workspace === undefined) {
      throw problem("which needs a trusted workspace folder. Trust one, or give a full path.");
    }
    file = path.join(places.workspace, file);
  }
  const found = program(file);
  if (found === undefined) throw problem(`but there is no program at ${file}. ${orClear}`);
  return found;
}

function onPath(name: string, { searchPath }: Places): string | undefined {
  // A relative entry would take the program from whichever folder is open.
  const folders = searchPath.split(path.delimiter).filter((folder) => path.isAbsolute(folder));
  return folders.map((folder) => program(path.join(folder, name))).find(Boolean);
}

function program(file: string): string | undefined {
  return (process.platform === "win32" ? [`${file}.exe`, file] : [file]).find(isExecutable);
}

function isExecutable(file: string): boolean {
  try {
    fs.accessSync(file, fs.constants.X_OK);
    return fs.statSync(file).isFile();
  } catch {
    return false;
  }
}
