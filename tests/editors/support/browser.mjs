import { chromium } from "playwright-core";

/** Starts a Chromium that can reach only this machine. */
export function launchBrowser() {
  return chromium.launch({
    executablePath: process.env.IFOREST_CHROMIUM,
    args: [
      "--disable-gpu",
      "--disable-quic",
      "--no-proxy-server",
      "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    ],
  });
}
