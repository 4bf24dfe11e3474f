/** Holds the next question's audio in memory. iOS ignores an audio element's own `preload`. */

import { forDevice } from "./device.js";

let held = { address: "", copy: "" };
let inUse = "";

export async function preload(address) {
  if (held.address === forDevice(address)) return;
  const wanted = (held = { address: forDevice(address), copy: "" });
  try {
    const response = await fetch(wanted.address);
    if (response.ok) wanted.copy = URL.createObjectURL(await response.blob());
  } catch {
    // The player will fetch it itself, and say so if it cannot.
  }
}

/** The local copy of this audio, or "" when there is none. */
export function preloaded(address) {
  URL.revokeObjectURL(inUse);
  inUse = held.address === forDevice(address) ? held.copy : "";
  return inUse;
}
