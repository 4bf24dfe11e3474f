/** A panel's reading page. The server holds every reading, so a reload carries on at the first unread clip. */

import { api } from "./api.js";
import { persistently } from "./connection.js";
import { element, icon, say } from "./dom.js";
import { Player } from "./player.js";
import { preload, preloaded } from "./preload.js";

const SHORTEST_MARK = 0.1;
const CANNOT_TELL = "";
const ALONE = ["normal", CANNOT_TELL];
const find = (id) => document.getElementById(id);
const page = find("reading");
const player = new Player(page.querySelector(".player"));
const buttons = [...page.querySelectorAll(".answer")];
const path = `readers/${page.dataset.token}/`;

let clips, at, sound, firstPlayed;
let chosen = []; // in the order of choosing, since a new mark is of the latest
let marks = [];
let openMark = null;
let busy = true;

const nameOf = (finding) => buttons.find((button) => button.value === finding).querySelector("span").textContent;
const hint = (text) => (find("hint").textContent = text);
const markable = () => chosen.findLast((finding) => !ALONE.includes(finding));

function showOnly(id) {
  for (const part of ["welcome", "reading", "finished"]) find(part).hidden = part !== id;
  find(id).querySelector("h1").focus({ preventScroll: true });
}

function drawChoice() {
  for (const button of buttons) button.setAttribute("aria-pressed", chosen.includes(button.value));
  find("mark").textContent = openMark ? "End the mark" : "Start a mark";
}

function drawMarks() {
  const chip = (mark) => {
    const words = `${nameOf(mark.finding)} ${mark.start.toFixed(1)}–${mark.end.toFixed(1)} s`;
    const attributes = { type: "button", class: "button compact dot", "data-finding": mark.finding, "aria-label": `Remove ${words}` };
    const button = element("button", attributes, words, icon("wrong"));
    button.addEventListener("click", () => {
      marks = marks.filter((one) => one !== mark);
      drawMarks();
      find("heading").focus({ preventScroll: true });
    });
    return element("li", {}, button);
  };
  find("marks").replaceChildren(...marks.map(chip));
  player.reveal({ ...sound, events: marks });
}

function choose(finding) {
  if (busy) return;
  if (chosen.includes(finding)) chosen = chosen.filter((one) => one !== finding);
  else chosen = ALONE.includes(finding) ? [finding] : [...chosen.filter((one) => !ALONE.includes(one)), finding];
  if (!chosen.includes(openMark?.finding)) openMark = null;
  if (marks.some((mark) => !chosen.includes(mark.finding))) {
    marks = marks.filter((mark) => chosen.includes(mark.finding));
    drawMarks();
  }
  hint("");
  drawChoice();
}

function mark() {
  if (busy) return;
  const now = Math.min(Math.round(100 * player.audio.currentTime) / 100, sound.seconds);
  if (openMark) {
    const [start, end] = [openMark.start, now].sort((one, other) => one - other);
    const kept = end - start >= SHORTEST_MARK;
    if (kept) marks.push({ start, end, finding: openMark.finding });
    hint(kept ? "" : "That mark had no length. Start it and end it while the clip plays.");
    openMark = null;
    drawMarks();
  } else if (markable()) {
    openMark = { start: now, finding: markable() };
    hint(`Marking ${nameOf(openMark.finding).toLowerCase()} from ${now.toFixed(1)} s.`);
  } else hint("Name an added sound first, and then mark where you hear it.");
  drawChoice();
}

/** Runs one exchange with the server at a time, and shows a refusal. */
async function guarded(work) {
  busy = true;
  try {
    await work();
    say(find("trouble"), "");
  } catch (error) {
    say(find("trouble"), error.code === "not_found" ? "This link no longer works. Ask for a new one." : error.message);
  }
  busy = false;
}

async function show(index) {
  sound = await persistently(() => api(`${path}${clips[index].key}/`));
  at = index;
  const { reading, votes } = sound;
  chosen = !reading ? [] : reading.findings.length ? reading.findings : [CANNOT_TELL];
  marks = reading?.marks ?? [];
  firstPlayed = openMark = null;
  find("heading").textContent = `Clip ${at + 1} of ${clips.length}`;
  find("progress").style.setProperty("--share", clips.filter((clip) => clip.read).length / clips.length);
  find("back").disabled = at === 0;
  say(find("votes"), votes.length ? `The readers said: ${votes.join(", ").toLowerCase()}.` : "");
  hint("");
  showOnly("reading");
  player.load(sound.audio, preloaded(sound.audio));
  drawChoice();
  drawMarks();
  player.play();
  if (clips[at + 1]) preload(sound.audio.replace(clips[at].key, clips[at + 1].key));
}

async function store() {
  const seconds = firstPlayed && Math.round((performance.now() - firstPlayed) / 100) / 10;
  const reading = { findings: chosen.filter((one) => one !== CANNOT_TELL), marks, seconds };
  await persistently(() => api(`${path}${clips[at].key}/`, "PUT", reading));
  clips[at].read = true;
}

function next() {
  if (busy) return;
  if (!chosen.length) return hint("Name what you hear, or say that you cannot tell.");
  if (!player.audio.played.length && !clips[at].read) return hint("Play the clip first.");
  if (openMark) mark();
  guarded(async () => {
    await store();
    const following = at + 1 < clips.length ? at + 1 : clips.findIndex((clip) => !clip.read);
    if (following >= 0) return show(following);
    player.audio.pause();
    showOnly("finished");
  });
}

function back() {
  if (busy || at === 0) return;
  if (openMark) mark();
  guarded(async () => {
    if (clips[at].read && chosen.length) await store(); // a correction counts whichever way the reader leaves it
    await show(at - 1);
  });
}

function onKey(event) {
  const { key, target } = event;
  if (page.hidden || event.ctrlKey || event.metaKey || event.altKey || event.repeat || target.closest("header, footer")) return;
  const activates = target.closest("a, button, summary");
  const finding = buttons.find((button) => button.getAttribute("aria-keyshortcuts") === key);
  const action = { r: () => player.replay(), m: mark, b: back, backspace: back }[key.toLowerCase()];
  if (finding) choose(finding.value);
  else if (action) action();
  else if (key === " " && !activates) player.toggle();
  else if (key === "Enter" && !activates) next();
  else return;
  event.preventDefault();
}

for (const button of buttons) button.addEventListener("click", () => choose(button.value));
for (const [id, action] of Object.entries({ next, back, mark })) find(id).addEventListener("click", action);
// As in the player, a click must not take the keys away.
page.addEventListener("mousedown", (event) => event.target.closest("button") && event.preventDefault());
document.addEventListener("keydown", onKey);
player.audio.addEventListener("play", () => (firstPlayed ??= performance.now()));
find("again").addEventListener("click", () => guarded(() => show(clips.length - 1)));
find("begin").addEventListener("click", () => guarded(() => show(Math.max(clips.findIndex((clip) => !clip.read), 0))));

await guarded(async () => {
  ({ clips } = await persistently(() => api(path)));
  find("begin").disabled = false;
  find("begin").focus({ preventScroll: true });
});
