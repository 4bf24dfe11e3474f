/** Lifts a finding above the breathing, by turning down all that lies outside its stretches and its band. */

const DUCK_DB = 14;
const BOOST_DB = 4;
const CEILING = 0.89;
const RAMP_SECONDS = 0.06;
const amplitude = (decibels) => 10 ** (decibels / 20);

/** A Butterworth section, run both ways so that the result stays in phase with what it is mixed into. */
function filtered(samples, hertz, rate, high) {
  const turn = (2 * Math.PI * hertz) / rate;
  const [cosine, alpha] = [Math.cos(turn), Math.sin(turn) / Math.SQRT2];
  const [edge, middle] = high ? [(1 + cosine) / 2, -1 - cosine] : [(1 - cosine) / 2, 1 - cosine];
  const once = (input) => {
    let [x1, x2, y1, y2] = [0, 0, 0, 0];
    return input.map((x) => {
      const y = (edge * (x + x2) + middle * x1 + 2 * cosine * y1 - (1 - alpha) * y2) / (1 + alpha);
      x2 = x1, x1 = x, y2 = y1, y1 = y;
      return y;
    });
  };
  return once(once(samples).reverse()).reverse();
}

function meanAround(values, width) {
  const sums = new Float64Array(values.length + 1);
  values.forEach((value, at) => (sums[at + 1] = sums[at] + value));
  return values.map((_, at) => {
    const [from, to] = [Math.max(at - width, 0), Math.min(at + width + 1, values.length)];
    return (sums[to] - sums[from]) / (to - from);
  });
}

/** Keeps the moments that stand out from the 150 ms around them. */
function pops(samples, rate) {
  const size = samples.map(Math.abs);
  const [brief, around] = [0.003, 0.075].map((seconds) => meanAround(size, Math.round(seconds * rate)));
  const open = brief.map((level, at) => Math.min(Math.max((level / (around[at] + 1e-9) - 0.9) / 0.7, 0), 1));
  return meanAround(open, Math.round(0.001 * rate)).map((gain, at) => gain * samples[at]);
}

function findingAlone(samples, rate, focus) {
  const alone = new Float32Array(samples.length);
  const cover = new Float32Array(samples.length);
  const ramp = Math.round(RAMP_SECONDS * rate);
  for (const { start, end, low_hz: low, high_hz: high, brief } of focus) {
    const from = Math.max(Math.round(start * rate) - ramp, 0);
    const band = filtered(filtered(samples.slice(from, Math.round(end * rate) + ramp), low, rate, true), high, rate, false);
    (brief ? pops(band, rate) : band).forEach((value, at) => {
      const gate = Math.min(at / ramp, (band.length - at) / ramp, 1);
      alone[from + at] += gate * value;
      cover[from + at] += gate;
    });
  }
  return alone.map((value, at) => value / Math.max(cover[at], 1));
}

/** `strength` runs from 0, the real sound, to 1. */
export function lift(samples, rate, focus, strength) {
  const alone = findingAlone(samples, rate, focus);
  const [rest, finding] = [amplitude(-DUCK_DB * strength), amplitude(BOOST_DB * strength)];
  const mixed = samples.map((value, at) => rest * (value - alone[at]) + finding * alone[at]);
  const peak = mixed.reduce((most, value) => Math.max(most, Math.abs(value)), CEILING);
  return mixed.map((value) => (value * CEILING) / peak);
}

/** Of a 16-bit mono WAV file, as all clips are. */
export function liftWav(buffer, focus, strength) {
  const copy = buffer.slice(0);
  const view = new DataView(copy);
  let at = 12;
  while (view.getUint32(at) !== 0x64617461) at += 8 + view.getUint32(at + 4, true); // the "data" chunk
  const pcm = new Int16Array(copy, at + 8, view.getUint32(at + 4, true) / 2);
  const samples = Float32Array.from(pcm, (value) => value / 32768);
  pcm.set(lift(samples, view.getUint32(24, true), focus, strength).map((value) => value * 32767));
  return copy;
}
