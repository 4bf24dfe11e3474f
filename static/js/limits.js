/** An assessment's time limit and its plays per clip. The server holds both; this only shows and reports them. */

import { api } from "./api.js";
import { persistently, unsent } from "./connection.js";
import { say } from "./dom.js";

const RESYNC_SECONDS = 20;
const find = (id) => document.getElementById(id);

/** Counts down on a clock that the device's date cannot move, and asks the server again now and then. */
export function keepTime(attempt, onOver) {
  let endsAt, syncedAt, asking;
  const set = (seconds) => {
    syncedAt = performance.now();
    endsAt = seconds === null ? Infinity : syncedAt + 1000 * seconds;
  };
  const sync = async () => {
    if (asking) return;
    asking = true;
    const latest = await persistently(() => api(`attempts/${attempt.id}/`)).finally(() => (asking = false));
    set(latest.seconds_left);
    if (latest.over && !latest.finished_at) onOver();
  };
  const tick = () => {
    const left = Math.max(Math.ceil((endsAt - performance.now()) / 1000), 0);
    const clock = `${Math.floor(left / 60)}:${String(left % 60).padStart(2, "0")} left`;
    say(find("timer"), left > 3 * 3600 ? "" : left ? clock : "Time is up");
    find("timer").classList.toggle("warning", left <= 60);
    if (left === 60) find("announcer").textContent = "One minute is left.";
    if (performance.now() - syncedAt > 1000 * (left ? RESYNC_SECONDS : 1)) sync();
  };
  set(attempt.seconds_left);
  tick();
  setInterval(tick, 500);
  document.addEventListener("visibilitychange", sync); // a sleeping phone's clock stands still
}

/** A play counts once its sound has begun, so a clip that fails to load costs none. Pausing is free. */
export class Plays {
  #question = null;
  #inPlay = false;

  constructor(player, allowed) {
    this.allowed = allowed;
    const { audio } = player;
    audio.addEventListener("play", () => !this.#inPlay && this.spent && audio.pause());
    audio.addEventListener("playing", () => !audio.paused && this.#begin());
    audio.addEventListener("ended", () => this.end());
  }

  get spent() {
    return Boolean(this.#question) && this.#question.plays >= this.allowed;
  }

  /** Counts this question's plays from now on; with null, playing is free. */
  watch(question) {
    this.#question = this.allowed ? question : null;
    if (this.#question) question.plays = Math.max(question.plays, unsent.get(`plays/${question.id}`));
    this.end();
  }

  end() {
    this.#inPlay = false;
    this.#show();
  }

  #show() {
    const left = this.#question && this.allowed - this.#question.plays;
    say(find("plays"), this.#question ? `${left || "No"} play${left === 1 ? "" : "s"} left` : "");
  }

  async #begin() {
    const question = this.#question;
    if (!question || this.#inPlay || this.spent) return;
    this.#inPlay = true;
    const plays = ++question.plays;
    this.#show();
    unsent.set(`plays/${question.id}`, plays);
    await persistently(() => api(`questions/${question.id}/plays/`, "PUT", { plays }));
    if (question.plays === plays) unsent.set(`plays/${question.id}`, null);
  }
}
