/** Sets the volume, and finds out whether low tones can be heard by having them counted. */

import { choose, device } from "./device.js";
import { pause, say } from "./dom.js";

const HERTZ = 110;
const LEVEL = 0.06; // about as strong as a rhonchus in a clip
const TRIALS = 2;
const SETTLE_SECONDS = 0.3;
const find = (id) => document.getElementById(id);
const modes = [...document.querySelectorAll("[name=output]")];
let hums = 0;
let passed = 0;

// iOS ignores an audio element's volume. Newer versions give back the value that was set, but only for a moment.
const probe = new Audio();
probe.volume = 0.5;
const settled = pause(SETTLE_SECONDS);

function volumeWorks() {
  const locked = CSS.supports("selector(:volume-locked)") && probe.matches(":volume-locked");
  return !locked && probe.volume === 0.5;
}

/** Shows the slider only where it changes the clips. Returns the volume at which they play. */
function showVolume() {
  const works = volumeWorks();
  find("volume-field").style.visibility = works ? "visible" : "hidden";
  find("volume-fixed").style.visibility = works ? "hidden" : "visible";
  return works ? device.volume : 1;
}

async function hum() {
  document.querySelectorAll("audio").forEach((audio) => audio.pause());
  if (navigator.audioSession) navigator.audioSession.type = "playback"; // or an iPhone's ring switch would mute it
  const context = new AudioContext();
  find("hum").disabled = true;
  await settled; // only now, because sound must be opened during the tap
  const level = LEVEL * showVolume();
  const gain = new GainNode(context, { gain: 0 });
  const tone = new OscillatorNode(context, { frequency: HERTZ });
  tone.connect(gain).connect(context.destination);
  hums ||= 1 + Math.floor(3 * Math.random());
  // Slow edges, because a click could be counted on any speaker.
  const swell = Float32Array.from({ length: 64 }, (_, at) => level * Math.sin((Math.PI * at) / 63) ** 2);
  for (let at = 0; at < hums; at++) gain.gain.setValueCurveAtTime(swell, context.currentTime + 0.3 + 0.9 * at, 0.7);
  tone.start();
  say(find("hum-status"), "Playing…");
  await pause(3.2); // the same for any number, so that the wait tells nothing
  context.close();
  find("hum").disabled = find("counts").hidden = false;
  say(find("hum-status"), "How many hums did you hear?");
  find("counts").querySelector("button").focus();
}

function count(heard) {
  const right = heard === hums;
  hums = 0;
  passed = right ? passed + 1 : 0;
  find("counts").hidden = true;
  find("hum").focus();
  if (right && passed < TRIALS) return say(find("hum-status"), "Right. Play them once more, to rule out luck.");
  say(
    find("hum-status"),
    right
      ? "You can hear low tones, so the sounds will play as they were recorded."
      : "Low tones are not reaching you. Headphones are best. Until you have some, speaker mode is on.",
  );
  choose({ output: right ? "headphones" : "speaker", checked: true });
}

function showMode() {
  for (const mode of modes) mode.checked = mode.value === device.output;
}

settled.then(() => {
  showVolume();
  probe.addEventListener("volumechange", showVolume);
});
find("volume").value = device.volume;
find("volume").addEventListener("input", (event) => choose({ volume: Number(event.target.value) }));
find("hum").addEventListener("click", hum);
find("counts").addEventListener("click", (event) => event.target.value && count(Number(event.target.value)));
find("done").addEventListener("click", () => choose({ checked: true }));
for (const mode of modes) mode.addEventListener("change", () => choose({ output: mode.value }));
document.addEventListener("device", showMode);
showMode();
