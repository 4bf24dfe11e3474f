/** Plays one sound through a plain audio element, veiled or with its pictures. */

import { choose, device, forDevice } from "./device.js";
import { say } from "./dom.js";
import { draw, markedEvents } from "./scope.js";

const SLOW = 0.6;
const LOOP_MARGIN = 0.15;
// Bring it out plays the clip once at each of these strengths.
const LIFTS = [[1, "Processed: finding lifted"], [0.5, "Processed: lifted by half"], [0, "The real sound"]];

// One sound at a time.
document.addEventListener(
  "play",
  (event) => document.querySelectorAll("audio").forEach((audio) => audio !== event.target && audio.pause()),
  true,
);

export class Player {
  #address = "";
  #output = "";
  #sound = null;
  #looped = -1;
  #frame = 0;
  #startAt = 0;
  #lifted = -1;
  #processed = "";

  constructor(root) {
    this.root = root;
    this.audio = root.querySelector("audio");
    const { audio } = this;
    const track = this.#find(".track");
    const on = (selector, action) => root.querySelectorAll(selector).forEach((node) => node.addEventListener("click", action));
    on("[data-play]", () => this.toggle());
    on("[data-loop]", () => this.#loop(this.#looped + 1));
    on("[data-lift]", () => this.#lift(this.#lifted < 0 ? 0 : -1));
    // A click leaves the focus where it was, so that Space and Enter go on doing what they did.
    root.addEventListener("mousedown", (event) => event.target.closest("button") && event.preventDefault());
    on("[data-slow]", () => this.#slow(audio.playbackRate === 1));
    on("[data-speaker]", () => choose({ output: device.output === "speaker" ? "headphones" : "speaker" }));
    on("[data-retry]", () => this.play());
    track.addEventListener("click", (event) => this.#tap(event));
    track.addEventListener("keydown", (event) => this.#step(event));
    for (const name of ["play", "pause", "ended", "emptied", "seeked"]) audio.addEventListener(name, () => this.#tick());
    audio.addEventListener("timeupdate", () => this.#keepInLoop()); // a hidden tab draws no frames
    audio.addEventListener("ended", () => this.#looped >= 0 && this.#loop(this.#looped));
    audio.addEventListener("ended", () => this.#looped < 0 && this.#lifted >= 0 && this.#lift(this.#lifted + 1));
    audio.addEventListener("loadedmetadata", () => this.#startAt && this.#seek(this.#startAt));
    audio.addEventListener("error", () => (this.#find(".failed").hidden = false));
    document.addEventListener("device", () => this.#followDevice());
    this.#followDevice();
  }

  #find = (selector) => this.root.querySelector(selector);

  get #seconds() {
    return this.#sound?.seconds ?? (this.audio.duration || 0);
  }

  /** `ready` is a local copy of what `address` gives on this device. */
  load(address, ready = "") {
    this.#markLift(-1);
    this.#address = address;
    this.#output = device.output;
    this.#startAt = 0;
    this.#find(".failed").hidden = true;
    this.audio.src = ready || forDevice(address);
  }

  veil() {
    this.#show(null);
    this.#slow(false);
  }

  reveal(sound) {
    draw(this.root, sound);
    this.#show(sound);
  }

  #show(sound) {
    this.#sound = sound;
    this.#loop(-1);
    this.#find(".veil").hidden = Boolean(sound);
    this.#find(".scope").hidden = this.#find("[data-slow]").hidden = !sound;
    this.#find("[data-loop]").hidden = !sound || !markedEvents(sound).length;
    this.#find("[data-lift]").hidden = !sound?.focus?.length;
    if (!sound) this.#find(".track").replaceChildren();
    this.#tick();
  }

  play() {
    if (this.audio.error) this.load(this.#address);
    // A refusal to autoplay leaves the button to press, and a failure to load shows through the error event.
    this.audio.play().catch(() => {});
  }

  toggle() {
    if (this.audio.paused || this.audio.error) this.play();
    else this.audio.pause();
  }

  replay() {
    this.#loop(-1);
    this.#seek(0);
    this.play();
  }

  #seek(seconds) {
    const at = Math.min(Math.max(seconds, 0), this.#seconds);
    this.#startAt = this.audio.readyState ? 0 : at;
    if (this.audio.readyState) this.audio.currentTime = at;
    this.#tick();
  }

  #followDevice() {
    const { audio } = this;
    audio.volume = device.volume;
    this.#find("[data-speaker]").setAttribute("aria-pressed", device.output === "speaker");
    if (!this.#address || this.#output === device.output) return;
    const { currentTime, paused, ended } = audio;
    this.load(this.#address);
    this.#startAt = ended ? 0 : currentTime;
    if (!paused) this.play();
  }

  #slow(on) {
    this.audio.preservesPitch = true;
    this.audio.defaultPlaybackRate = this.audio.playbackRate = on ? SLOW : 1;
    this.#find("[data-slow]").setAttribute("aria-pressed", on);
  }

  #markLift(step) {
    this.#lifted = LIFTS[step] ? step : -1;
    this.#find("[data-lift]").setAttribute("aria-pressed", this.#lifted >= 0);
    say(this.#find(".processed"), LIFTS[step]?.[1] ?? "");
  }

  /** Plays this step of `LIFTS`. Any other step goes back to the real sound, and stops. */
  async #lift(step) {
    if (!LIFTS[step]) return this.load(this.#address);
    const sound = this.#sound;
    this.#loop(-1);
    this.#markLift(step);
    try {
      const [{ liftWav }, response] = await Promise.all([import("./lifting.js"), fetch(forDevice(this.#address))]);
      const wav = liftWav(await response.arrayBuffer(), sound.focus, LIFTS[step][0]);
      if (this.#sound !== sound || this.#lifted !== step) return; // the learner has gone on
      URL.revokeObjectURL(this.#processed);
      this.audio.src = this.#processed = URL.createObjectURL(new Blob([wav], { type: "audio/wav" }));
      this.play();
    } catch {
      this.load(this.#address);
      this.#find(".failed").hidden = false;
    }
  }

  /** Loops the marked event with this index. Any other index ends the loop. */
  #loop(index) {
    const events = this.#sound ? markedEvents(this.#sound) : [];
    const event = events[index];
    this.#looped = event ? index : -1;
    this.#find("[data-loop]").setAttribute("aria-pressed", Boolean(event));
    this.#find("[data-loop] span").textContent = event ? `Loop ${index + 1}/${events.length}` : "Loop";
    this.root.querySelectorAll(".mark").forEach((mark, at) => mark.classList.toggle("looped", at === index));
    if (event) {
      this.#seek(event.start - LOOP_MARGIN);
      this.play();
    }
  }

  #keepInLoop() {
    const event = this.#sound && markedEvents(this.#sound)[this.#looped];
    if (event && !this.audio.seeking && this.audio.currentTime > event.end + LOOP_MARGIN) {
      this.audio.currentTime = Math.max(event.start - LOOP_MARGIN, 0);
    }
  }

  #tap(click) {
    const box = click.currentTarget.getBoundingClientRect();
    const at = ((click.clientX - box.left) / box.width) * this.#seconds;
    // A finger is wider than a short event, so the nearest within reach is taken.
    const away = markedEvents(this.#sound).map((one) => Math.max(one.start - at, at - one.end, 0));
    const nearest = away.indexOf(Math.min(...away));
    if (click.target.closest(".lane") && away[nearest] < 0.4) return this.#loop(nearest === this.#looped ? -1 : nearest);
    this.#loop(-1);
    this.#seek(at);
    this.play();
  }

  #step(key) {
    const now = this.audio.currentTime;
    const at = { ArrowLeft: now - 0.5, ArrowRight: now + 0.5, Home: 0, End: this.#seconds }[key.key];
    if (at === undefined) return;
    key.preventDefault();
    this.#loop(-1);
    this.#seek(at);
  }

  #tick() {
    const { audio, root } = this;
    cancelAnimationFrame(this.#frame);
    this.#keepInLoop();
    const at = this.#startAt || audio.currentTime;
    const share = this.#seconds ? at / this.#seconds : 0;
    root.style.setProperty("--at", share);
    root.classList.toggle("playing", !audio.paused);
    this.#find(".clock").textContent = `${at.toFixed(1)} s`;
    // While it plays, a screen reader would speak each new value over the sound.
    if (audio.paused) return this.#find(".track").setAttribute("aria-valuenow", at.toFixed(1));
    const view = this.#find(".window");
    const x = share * view.scrollWidth;
    if (x < view.scrollLeft || x > view.scrollLeft + view.clientWidth) view.scrollLeft = x;
    this.#frame = requestAnimationFrame(() => this.#tick());
  }
}
