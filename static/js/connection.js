/** Sends what must arrive, for as long as it takes, and tells the learner while it has not. */

import { pause, say } from "./dom.js";

const RETRY_SECONDS = 2;
const OFFLINE = "You are offline. Stored answers are safe, and this page sends the rest when you are back.";
const notice = document.getElementById("offline");

addEventListener("offline", () => say(notice, OFFLINE));
addEventListener("online", () => say(notice, ""));

/** Repeats are safe: the server stores an answer or a play only once. */
export async function persistently(call) {
  for (;;) {
    try {
      const result = await call();
      say(notice, "");
      return result;
    } catch (error) {
      say(notice, error.outage ? `${error.message} This page keeps trying.` : error.code === "offline" ? OFFLINE : "");
      if (error.code !== "offline") throw error;
      await pause(RETRY_SECONDS);
    }
  }
}

/** What has yet to arrive, kept so that it outlives a reload. */
export const unsent = {
  get(name) {
    try {
      return JSON.parse(localStorage.getItem(name));
    } catch {
      return null;
    }
  },
  set(name, value) {
    try {
      if (value === null) localStorage.removeItem(name);
      else localStorage.setItem(name, JSON.stringify(value));
    } catch {
      // Storage is blocked, so it lasts only as long as this page.
    }
  },
};
