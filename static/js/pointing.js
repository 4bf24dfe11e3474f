/** The question that asks when a finding is heard. Nothing is announced while it plays, to leave the ears free. */

import { api } from "./api.js";
import { element, icon, say } from "./dom.js";
import { Player } from "./player.js";

const SECONDS = 8;
const OUTCOMES = {
  hit: "on a marked place.",
  miss: "in a breath that is marked as normal.",
  unmarked: "where nothing is marked, which does not count against you.",
};
const find = (id) => document.getElementById(id);
const page = find("pointing");
const player = new Player(page.querySelector(".player"));
const { audio } = player;
const path = `pointings/${page.dataset.id}/answer/`;
const allowed = Number(page.dataset.allowed);
let taps = [];

const pin = (at, outcome = "") => element("span", { class: `pin ${outcome}`, "--place": at / SECONDS });
const underWay = () => !audio.ended && (!audio.paused || audio.currentTime > 0);

function draw() {
  find("tape").replaceChildren(...taps.map((at) => pin(at)));
  find("tap").textContent = underWay() ? "I hear it now" : audio.ended ? "Play again" : "Play";
  find("check").textContent = taps.length ? "Check" : "Show me";
  find("check").classList.toggle("primary", taps.length > 0);
}

function tap() {
  if (!underWay()) return player.replay();
  if (taps.length < allowed) taps.push(Math.min(Math.round(100 * audio.currentTime) / 100, SECONDS));
  draw();
}

function show({ taps, outcomes, found, right, clip }) {
  audio.pause();
  player.reveal(clip);
  page.querySelector(".track").append(...taps.map((at, index) => pin(at, outcomes[index])));
  const count = `You found ${found.filter(Boolean).length} of ${found.length}`;
  find("verdict").className = right ? "good" : "";
  find("verdict").replaceChildren(...(right ? [icon("right"), ` ${count}`] : [taps.length ? count : "Here they are"]));
  const marked = clip.events.filter((one) => one.finding !== "normal");
  const lines = [
    `Marked: ${marked.map((one) => `${one.start.toFixed(1)} to ${one.end.toFixed(1)} s`).join(", ")}.`,
    ...taps.map((at, index) => `Your tap at ${at.toFixed(1)} s is ${OUTCOMES[outcomes[index]]}`),
  ];
  find("account").replaceChildren(...lines.map((line) => element("li", {}, line)));
  find("asking").hidden = true;
  find("pointed").hidden = false;
  find("verdict").focus({ preventScroll: true });
}

async function settle(...request) {
  try {
    show(await api(path, ...request));
    say(find("trouble"), "");
  } catch (error) {
    say(find("trouble"), `That did not work, but your taps are still here. ${error.message}`);
  }
}

find("tap").addEventListener("click", tap);
find("check").addEventListener("click", () => settle("POST", { taps }));
find("clear").addEventListener("click", () => {
  taps = [];
  player.replay();
  draw();
  find("tap").focus();
});
for (const name of ["play", "ended"]) audio.addEventListener(name, draw);
audio.addEventListener("timeupdate", () => find("tape").style.setProperty("--at", audio.currentTime / SECONDS));
audio.addEventListener("ended", () => {
  if (!find("asking").hidden) find("announcer").textContent = `The clip has ended. ${taps.length} of ${allowed} taps are placed.`;
});
audio.addEventListener("play", () => (find("announcer").textContent = ""));
find("verdict").addEventListener("keydown", (event) => event.key === "Enter" && find("pointed").querySelector("a").click());

player.load(page.dataset.audio);
player.veil();
if ("answered" in page.dataset) settle();
else find("tap").focus({ preventScroll: true });
