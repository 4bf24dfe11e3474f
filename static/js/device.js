/** Choices that belong to this device and not to the account: a laptop and a phone sound different. */

const values = { output: "headphones", volume: 1, checked: false };
try {
  Object.assign(values, JSON.parse(localStorage.getItem("auscult")));
} catch {
  // Storage is blocked, so choices last for this page.
}

export const device = values;

export function choose(changes) {
  Object.assign(values, changes);
  try {
    localStorage.setItem("auscult", JSON.stringify(values));
  } catch {
    // As above.
  }
  document.dispatchEvent(new Event("device"));
}

export const forDevice = (address) => (device.output === "speaker" ? `${address}?output=speaker` : address);
